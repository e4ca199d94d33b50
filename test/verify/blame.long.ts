import { expect, it } from 'vitest';
import { adder, DONE, double, testFile, writing } from '../support/adder.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

it('runs a failure once more, and records it as flaky if it then passes', async () => {
  const repo = makeRepo();
  await repo.merged([task('a', { check: 'test -f a.txt && { ! mkdir "$OUT/seen"; }' })]);
  expect((await repo.tasks()).a).toMatchObject({
    attempts: 1,
    reason: 'warnings: flaky',
    findings: [{ rule: 'flaky' }],
  });
});

it('takes a command that mends the files for no flake', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: 'grep mended a.txt || { echo mended > a.txt; exit 1; }' })]);
  await repo.run();
  expect(await repo.states()).toEqual({ a: 'failed' });
});

it.each([
  [
    'a missing tool',
    { check: 'test -f "$OUT/mended" && test -f a.txt || no-such-program' },
    {},
    'needs no-such-program',
  ],
  [
    'a full disk',
    { check: 'test -f "$OUT/mended" || { echo No space left on device; exit 1; }; test -f a.txt' },
    {},
    'disk space',
  ],
  ['a failed install', {}, { setup: 'test -f "$OUT/mended" || test ! -f "$OUT/worked"' }, 'set-up command'],
])('uses no attempt for %s, and keeps the work', async (_, fields, verify, reason) => {
  const repo = makeRepo({ config: { verify } });
  await repo.approved([task('a', fields)]);
  await repo.run(`${WRITE}; touch "$OUT/worked"`);
  expect((await repo.tasks()).a).toMatchObject({
    state: 'stopped',
    attempts: 0,
    reason: expect.stringMatching(`^environment: .*${reason}`),
  });
  repo.signal('mended');
  await repo.ok('task', 'a', 'retry');
  await repo.run('true');
  expect((await repo.tasks()).a).toMatchObject({ state: 'merged', attempts: 1 });
});

it.each([
  ['breaks the set-up', 'echo broken > a.txt', {}, { setup: '! grep broken a.txt' }],
  ['calls a tool that is not there', 'echo no-such-program > a.txt', { check: 'sh a.txt' }, {}],
  ['leaves out the script of its check', WRITE, { check: './bin/tool' }, {}],
])("counts it as the task's when its change %s", async (_, command, fields, verify) => {
  const repo = makeRepo({ config: { verify } });
  await repo.approved([task('a', fields)]);
  await repo.run(command);
  expect((await repo.tasks()).a).toMatchObject({
    state: 'failed',
    attempts: 3,
    reason: expect.stringMatching(/^build: /),
  });
});

it('counts only new failures against an accepted baseline, and holds a mended test to passing', async () => {
  const old = "test('halves', () => assert.equal(lib.half(4), 2));";
  const repo = adder({}, { 'test/old.test.js': testFile(old) });
  const half = 'exports.half = (n) => n / 2;\n';
  await repo.submit([
    double(),
    double({ id: 'half', type: 'fix', check: 'node --test', after: ['double'] }),
    double({ id: 'undo', type: 'chore', after: ['half'] }),
  ]);
  await repo.ok('approve');
  expect((await repo.run()).all).toContain('--accept-baseline');
  await repo.ok('approve', '--accept-baseline');
  const { stderr } = await repo.run(
    writing(
      repo,
      { ...DONE, 'test/new.test.js': testFile("test('triples', () => assert.equal(lib.triple(1), 3));") },
      { 'lib.js': `${DONE['lib.js']}exports.triple = (n) => n * 3;\n` },
      { 'lib.js': `${DONE['lib.js']}exports.triple = (n) => 3 * n;\n` },
      { 'lib.js': `${DONE['lib.js']}exports.triple = (n) => n * 3;\n${half}` },
      { 'lib.js': `${DONE['lib.js']}exports.triple = (n) => n * 3;\n` },
    ),
  );
  expect(stderr).toMatch(
    /double: sent back, test: .*New since the accepted baseline: triples[\s\S]*half: sent back, unproven/,
  );
  expect(await repo.states()).toEqual({ double: 'merged', half: 'merged', undo: 'failed' });
});
