import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { expect, it } from 'vitest';
import { ADDS, adder, DONE, double, LIB, testFile, writing } from '../support/adder.ts';

const SCHEMA = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const ODD = 'test/a b#[é].test.js';

function branched() {
  const repo = adder({}, { [ODD]: testFile(ADDS) });
  repo.git('switch', '--quiet', '-c', 'later');
  repo.commit('Later on main', { 'other.js': '// TODO: not this change\n' });
  repo.git('switch', '--quiet', '-c', 'work', 'main');
  repo.commit('Work', { [ODD]: testFile(ADDS.replace('test(', 'test.skip(')), 'lib.js': `${LIB}// TODO: more\n` });
  const gates = async (...args) => {
    const { code, stdout } = await repo.cli('gates', '--base', 'later', ...args);
    return [code, JSON.parse(stdout)];
  };
  return { repo, gates };
}

it('reports on BASE...HEAD as text, JSON and SARIF that fits its schema', async () => {
  const { repo, gates } = branched();
  expect(await gates('--json')).toEqual([
    1,
    {
      ok: false,
      findings: [
        { rule: 'skipped-test', severity: 'error', file: ODD, line: 4, message: expect.any(String) },
        { rule: 'todo', severity: 'warning', file: 'lib.js', line: 2, message: expect.any(String) },
      ],
    },
  ]);
  expect(await repo.refused('gates', '--base', 'main')).toMatch(
    /^lib\.js:2: warning \(todo\) .*\n1 error and 1 other/m,
  );
  const [, log] = await gates('--sarif');
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(SCHEMA);
  expect([validate(log), validate.errors]).toEqual([true, null]);
  expect(validate({ ...log, version: '2' })).toBe(false);
  const [{ ruleIndex, locations }] = log.runs[0].results;
  expect([
    log.runs[0].tool.driver.rules[ruleIndex].id,
    decodeURIComponent(locations[0].physicalLocation.artifactLocation.uri),
  ]).toEqual(['skipped-test', ODD]);
  expect(await repo.cli('gates', '--base=--all')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is no commit'),
  });
});

it("takes severities and a project's own gates from the config, and lists the names for one that is unknown", async () => {
  const { repo, gates } = branched();
  const own = {
    command: 'git diff --name-only $PACELINE_BASE | grep lib | sed "s/$/:2:5: No licence/"; exit 1',
    severity: 'warning',
  };
  repo.configure({ gates: { 'skipped-test': 'Note', todo: false, licence: own, quiet: { command: 'true' } } });
  expect(await gates('--json')).toMatchObject([
    0,
    {
      findings: [
        { rule: 'licence', severity: 'warning', file: 'lib.js', line: 2, message: 'No licence' },
        { severity: 'note' },
      ],
    },
  ]);
  for (const [config, message] of [
    [{ todos: 'off' }, /line 2: there is no gate todos\. Did you mean todo\? The gates: skipped-test, /],
    [{ todo: 'loud' }, /one of error, warning, note, off/],
    [{ todo: { command: 'true' } }, /todo is built in/],
  ]) {
    repo.configure({ gates: config });
    expect(await repo.refused('gates', '--base', 'main')).toMatch(message);
  }
});

it("runs a project's own gate before a merge, as it was approved", async () => {
  const repo = adder({ gates: { licence: { command: 'grep -q MIT lib.js || { echo "Name the licence"; exit 1; }' } } });
  expect(await repo.approved([double()])).toContain('Gate licence: error, runs grep');
  const { stderr, code } = await repo.run(writing(repo, DONE, { 'lib.js': `// MIT\n${DONE['lib.js']}` }));
  expect([code, stderr]).toEqual([0, expect.stringContaining('gate: the change was stopped by licence')]);
  expect(repo.output('brief')).toContain('Name the licence');
});
