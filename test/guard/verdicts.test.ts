import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scene } from './scene.ts';
import { isDenial, TABLE } from './table.ts';

const sprint = scene();

it.each(TABLE.map(({ who, verdict, action }) => [who, JSON.stringify(action).slice(0, 100), verdict, action]))(
  '%s: %s is %s',
  async (who, _, verdict, action) => {
    expect(await sprint.verdict(who, action)).toBe(verdict);
  },
);

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
let serial = 0;
const WRAPPERS = [
  (code) => `true && { ${code}\n}`,
  (code) => `false || { ${code}\n}`,
  (code) => `ls; ${code}\nls`,
  (code) => `( ${code}\n) | cat`,
  (code) => `{ ${code}\n} &`,
  (code) => `echo "$( ${code}\n)"`,
  (code) => `x=$( ${code}\n)`,
  (code) => `cat <( ${code}\n)`,
  (code) => `if ls; then ${code}\nfi`,
  (code) => `while ls; do ${code}\ndone`,
  (code) => `for i in 1; do ${code}\ndone`,
  (code) => `case x in x) ${code}\n;; esac`,
  (code) => `g${++serial}() { ${code}\n}; g${serial}`,
  (code) => `eval ${quoted(code)}`,
  (code) => `bash <<'END${++serial}'\n${code}\nEND${serial}`,
  (code) => `sh <<< ${quoted(code)}`,
  ...[
    '',
    'env A=1 ',
    'env -i -- /bin/',
    'sudo -u root ',
    'echo 1 | xargs -n1 ',
    'timeout -s KILL 5 ',
    'nohup nice -n 5 ',
    'command ',
    'time ',
    'exec ',
    'npx ',
  ].map((prefix) => (code) => `${prefix}bash -ec ${quoted(code)}`),
  (code) => `find . -maxdepth 0 -exec sh -c ${quoted(code)} \\;`,
];

it('still denies a denied command inside any wrappers, by the same rule', async () => {
  const denied = TABLE.filter((row) => isDenial(row) && typeof row.action === 'string' && !row.action.includes('{}'));
  const property = fc.asyncProperty(
    fc.constantFrom(...denied),
    fc.array(fc.constantFrom(...WRAPPERS), { minLength: 1, maxLength: 3 }),
    async (row, wrappers) => {
      const command = wrappers.reduce((code, wrap) => wrap(code), row.action);
      expect(await sprint.verdict(row.who, command), command).toBe(row.verdict);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 600 });
});

it('judges any text and any input without an error', async () => {
  const words = TABLE.flatMap(({ action }) => (typeof action === 'string' ? action.split(' ') : []));
  const soup = fc.array(
    fc.oneof(fc.constantFrom(...words), fc.constantFrom(...'"\'`$(){}<>|&;\\\n\0*~'), fc.string({ unit: 'binary' })),
    { maxLength: 12 },
  );
  const commands = fc.tuple(fc.constantFrom(...TABLE), soup, fc.nat()).map(([{ action }, extra, at]) => {
    const parts = typeof action === 'string' ? action.split(' ') : [];
    return parts.toSpliced(at % (parts.length + 1), at % 2, ...extra).join(' ');
  });
  const field = fc.constantFrom('command', 'file_path', 'path', 'url', 'content', 'old_string', 'new_string');
  const calls = fc.tuple(
    fc.constantFrom('Bash', 'Write', 'Edit', 'Read', 'WebFetch', 'Agent'),
    fc.dictionary(field, fc.oneof(commands, fc.jsonValue())),
  );
  const property = fc.asyncProperty(
    fc.constantFrom('main', 'feature', 'executor'),
    fc.oneof(commands, commands, calls),
    async (who, action) => {
      expect(await sprint.verdict(who, action)).not.toBe('guard-error');
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 1200 });
});

it.each([
  ['more than 1 MB', `echo ${'x'.repeat(1024 * 1024)}`],
  ['deep substitutions', `echo ${'$('.repeat(5000)}ls${')'.repeat(5000)}`],
  ['unclosed substitutions', `echo ${'"$('.repeat(100_000)}`],
  ['deep wrappers', `${'env '.repeat(40)}ls`],
  ['loops that multiply', `${'for a in 1 2 3 4 5 6 7 8 9; do '.repeat(9)}ls${'; done'.repeat(9)}`],
])('refuses %s as past the limit', async (_, command) => {
  expect(await sprint.verdict('feature', command)).toBe('limit');
});
