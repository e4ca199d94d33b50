import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runGates } from '../../engine/gates/run.ts';
import { Sandbox, writeFiles } from '../../scripts/host/sandbox.ts';
import { GITHUB_TOKEN, PROJECT } from './project.ts';
import { commitAll, repositoryAt } from './trees.ts';

const sandbox = new Sandbox();
const repo = repositoryAt(sandbox.repo);
beforeAll(() => void sandbox.git('init', '--quiet'));
afterAll(() => sandbox.remove());

const SKIP = "it('a', () => expect(a()).toBe(1));\nit.skip('b', () => expect(b()).toBe(2));\n";
const places = (sightings) => sightings.map(({ rule, file, line }) => `${rule} ${file}:${line}`);
const seen = async (before, after, options) =>
  places(await runGates(repo, ...commitAll(sandbox.repo, [before, after]), options));

it('sees nothing where nothing changed', async () => {
  expect(await seen(PROJECT, PROJECT)).toEqual([]);
});

it('takes bare trees, and refuses what is no tree', async () => {
  const trees = commitAll(sandbox.repo, [{}, { 'a.test.js': SKIP }]).map((id) =>
    sandbox.git('rev-parse', `${id}^{tree}`),
  );
  expect(places(await runGates(repo, ...trees))).toEqual(['skipped-test a.test.js:2']);
  await expect(runGates(repo, '--output=x', trees[1])).rejects.toThrow('git diff-tree failed');
});

it('names odd files as they are', async () => {
  const files = ['-dash', 'a b', 'line\nbreak', 'quo"te\'', 'tab\t:x', 'ünï/教'].map((name) => `${name}.test.js`);
  const added = Object.fromEntries(files.map((file) => [file, SKIP]));
  expect(await seen({}, added)).toEqual(files.map((file) => `skipped-test ${file}:2`));
});

it('reads CRLF, a byte-order mark, UTF-16, Latin-1 and a stray NUL', async () => {
  const wide = Buffer.from(`\ufeff${SKIP}`, 'utf16le');
  const files = {
    'a.test.js': SKIP.replaceAll('\n', '\r\n'),
    'b.test.js': `\ufeff${SKIP}`,
    'c.test.js': wide,
    'd.test.js': Buffer.from(wide).swap16(),
    'e.test.js': Buffer.from(`${SKIP}// café`, 'latin1'),
    'f.test.js': `/* \0 */ ${SKIP}`,
  };
  expect(await seen({}, files)).toEqual(Object.keys(files).map((file) => `skipped-test ${file}:2`));
  expect(
    await seen({ 'a.test.js': SKIP, 'c.test.js': SKIP }, { 'a.test.js': files['a.test.js'], 'c.test.js': wide }),
  ).toEqual([]);
});

it('passes over binary files, links and submodules, and reads a huge line', async () => {
  const files = {
    'logo.js': Buffer.from(Array.from({ length: 4096 }, (_, n) => (n * 7) % 256)),
    'link.test.js': { mode: '120000', content: SKIP },
    'module.test.js': { mode: '160000', content: '1'.repeat(40) },
    'wide.json': `${'"a", '.repeat(400_000)}"${GITHUB_TOKEN}"`,
  };
  expect(await seen({}, files)).toEqual(['secret wide.json:1']);
});

it('is not blinded by attributes, settings, a replaced object or the working tree', async () => {
  const own = new Sandbox();
  try {
    own.git('init', '--quiet');
    const hiding = { '.gitattributes': '*.js binary -diff\n' };
    const [from, to] = commitAll(own.repo, [hiding, { ...hiding, 'é.test.js': SKIP }]);
    writeFiles(own.repo, { ...hiding, 'é.test.js': '', '.git/info/attributes': '* diff=blank\n' });
    const settings = {
      'diff.noprefix': 'true',
      'diff.external': 'false',
      'diff.blank.textconv': 'true',
      'color.ui': 'always',
      'core.quotePath': 'true',
    };
    for (const setting of Object.entries(settings)) own.git('config', ...setting);
    const blank = execFileSync('git', ['hash-object', '-w', '--stdin'], { cwd: own.repo, input: '', encoding: 'utf8' });
    own.git('replace', own.git('rev-parse', `${to}:é.test.js`), blank.trim());
    expect(places(await runGates(repositoryAt(own.repo), from, to))).toEqual(['skipped-test é.test.js:2']);
  } finally {
    own.remove();
  }
});

it('sorts by file and line, shows ten for a gate and file, and runs only the gates asked for', async () => {
  const files = { 'b.js': '// TODO: one\n'.repeat(30), 'a.test.js': SKIP };
  const todos = Array.from({ length: 10 }, (_, n) => `todo b.js:${n + 1}`);
  expect(await seen({}, files)).toEqual(['skipped-test a.test.js:2', ...todos]);
  expect(await seen({}, files, { only: ['todo'] })).toEqual(todos);
});

it('still reads code after a regular expression, a template, JSX, a raw string or a lifetime', async () => {
  const files = {
    'a.jsx': ['const r = /["`]/;', `const t = \`a\${b({ c: \`}\` })}\`;`, "const p = <p>It's</p>;", 'debugger;'].join(
      '\n',
    ),
    'b.rs': 'fn a<\'x>(c: char) { \'"\'; r#"" dbg!(1) "#; /* /* */ dbg!(2) */ }\n\n\nfn b() { dbg!(3); }\n',
    'c.py': "a = '''\nbreakpoint()\n''' + \"#\"\nbreakpoint()\n",
  };
  expect(await seen({}, files, { only: ['debug-print'] })).toEqual(
    Object.keys(files).map((file) => `debug-print ${file}:4`),
  );
});
