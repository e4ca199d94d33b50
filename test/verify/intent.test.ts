import { expect, it } from 'vitest';
import { ADDS, adder, DONE, DOUBLES, double, LIB, testFile, writing } from '../support/adder.ts';
import { SPRINT } from '../support/repo.ts';

it('sends back a check that passed before, a skipped test and a run of no test, each with its reason', async () => {
  const repo = adder();
  await repo.approved([double()]);
  const { stderr } = await repo.run(
    writing(
      repo,
      { 'lib.js': DONE['lib.js'] },
      { 'test/lib.test.js': testFile(ADDS.replace('test(', 'test.skip('), DOUBLES) },
      DONE,
    ),
  );
  expect(stderr).toMatch(/sent back, unproven: the check already passes before[\s\S]*sent back, gate: .*skipped-test/);
  expect(repo.output('brief')).toContain('test/lib.test.js:4: error (skipped-test)');
  expect((await repo.tasks()).double).toMatchObject({ state: 'merged', attempts: 3 });
  expect(repo.git('show', `${SPRINT}:lib.js`)).toContain('double');

  await repo.approved([
    double(),
    double({ id: 'idle', type: 'chore', check: 'node --test --test-name-pattern=nothing' }),
  ]);
  await repo.run('echo "// $PACELINE_ATTEMPT" >> lib.js');
  expect((await repo.tasks()).idle.reason).toContain('ran no test, as node reports');
});

it('allows what the plan declares and approval shows, reports a falling count, and asks no proof of a refactoring', async () => {
  const repo = adder({}, DONE);
  const shown = await repo.approved([double({ type: 'refactor', intends: 'skipped-test' })]);
  expect(shown).toContain('On purpose (skipped-test): A test is skipped');
  await repo.run(writing(repo, { 'test/lib.test.js': testFile(ADDS, DOUBLES.replace('test(', 'test.skip(')) }));
  expect((await repo.tasks()).double).toMatchObject({
    state: 'merged',
    reason: 'warnings: fewer-tests',
    findings: [
      { rule: 'fewer-tests', severity: 'warning', message: 'The count of tests that ran fell from 2 to 1.' },
      { rule: 'skipped-test', severity: 'note', file: 'test/lib.test.js', line: 5 },
    ],
  });
  expect(await repo.ok('review')).toMatch(/needs attention[\s\S]*fewer-tests[\s\S]*recommendation \(skipped-test\)/);
  expect(await repo.refused('plan', 'check', repo.planFile([double({ intends: ['skiped-test'] })]))).toContain(
    'Did you mean skipped-test?',
  );
});

it('reports the added lines whose change the check does not notice, and merges the real ones', async () => {
  const repo = adder({ verify: { mutation: 60 } });
  const lib = `${DONE['lib.js']}exports.isBig = (n) => n > limit; // a < b\nconst text = 'a + b';\n`;
  expect(await repo.approved([double()])).toContain('mutation check of up to 60 s');
  await repo.run(writing(repo, { ...DONE, 'lib.js': lib }));
  expect((await repo.tasks()).double.findings).toEqual([
    {
      rule: 'surviving-mutant',
      severity: 'warning',
      file: 'lib.js',
      line: 3,
      message: 'The check still passes with > changed to <=.',
    },
  ]);
  expect(`${repo.git('show', `${SPRINT}:lib.js`)}\n`).toBe(lib);
});

it('ends the mutation check at its time limit, even inside a mutant that hangs', async () => {
  const repo = adder({ verify: { mutation: 1, test: 'none' } });
  const check =
    'echo >> "$OUT/checks"; grep -q "a + b" lib.js && grep -q "n1 = 1;" lib.js || { ! grep -q n1 lib.js || sleep 100; exit 1; }';
  await repo.approved([double({ check })]);
  const numbers = Array.from({ length: 50 }, (_, n) => `const n${n + 1} = ${n + 1};\n`).join('');
  expect((await repo.run(writing(repo, { 'lib.js': LIB + numbers }))).code).toBe(0);
  // The change, the first mutant, and the base.
  expect(repo.output('checks')).toBe('\n\n\n');
});

it('proves a fix whose test is inside a Rust source file', async () => {
  const source = (answer, ...tests) =>
    `fn answer() -> u8 { ${answer} }\n\n#[cfg(test)]\nmod tests {\n${tests.join('\n')}\n}\n`;
  const test = '    #[test]\n    fn is_right() { assert_eq!(super::answer(), 42); }';
  const repo = adder({ verify: { test: 'none' } }, { 'src/lib.rs': source(41) });
  // It stands in for cargo, which not every machine has: the test fails only where it meets the old code.
  await repo.approved([
    double({
      type: 'fix',
      files: ['src/lib.rs'],
      check: '! grep -q is_right src/lib.rs || grep -q "{ 42 }" src/lib.rs',
    }),
  ]);
  expect((await repo.run(writing(repo, { 'src/lib.rs': source(42, test) }))).code).toBe(0);
});

it("stops a change after which the repository's test command runs nothing", async () => {
  const repo = adder({ verify: { test: 'node --test --test-name-pattern="$(cat pattern)"' } }, { pattern: 'adds' });
  await repo.approved([double({ type: 'chore', files: ['pattern'], check: 'none' })]);
  await repo.run('echo nothing > pattern');
  expect(await repo.ok('status', 'double')).toContain(
    'error (neutered-runner) The count of tests that ran fell from 1 to 0.',
  );
});

it('warns of a new test that is skipped under a condition', async () => {
  const repo = adder();
  await repo.approved([double()]);
  const unrun = "test('halves', { skip: Boolean(process.env.CI) }, () => assert.equal(lib.half(4), 2));";
  await repo.run(writing(repo, { ...DONE, 'test/lib.test.js': testFile(ADDS, DOUBLES, unrun) }));
  expect(await repo.ok('status', 'double')).toContain('The count of skipped tests rose from 0 to 1.');
});
