import fc from 'fast-check';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { aboutToFinish, noting, runsOf } from '../support/queue.ts';
import { SPRINT, until } from '../support/repo.ts';

const merged = (answers) => Object.keys(answers).filter((id) => answers[id].includes('verified and merged'));
const NO_POISON = '! grep -qs poison *.txt';

it('runs the tests once for eight tasks, gives each its commit and evidence, and repeats nothing in the review', async () => {
  const ids = [...'abcdefgh'];
  const { repo, together } = await aboutToFinish(ids, 'true');
  expect(merged(await together())).toEqual(ids);
  const tree = repo.git('rev-parse', `${SPRINT}^{tree}`);
  expect(runsOf(repo, 'suite')).toEqual([tree]);
  expect(repo.git('log', '--first-parent', '--reverse', '--format=%s', `main..${SPRINT}`).split('\n')).toEqual(
    ids.map((id, index) => `Merge local#${index + 1}: Add ${id}`),
  );
  const { statement } = JSON.parse(await repo.ok('attest', 'verify', `${SPRINT}~7`, '--json'));
  expect(statement.predicate.runs.slice(1)).toMatchObject([
    { step: 'the check', tree: statement.subject[0].digest.gitTree, status: 0 },
    { step: "the repository's tests", tree, status: 0 },
    { step: 'the check', excused: 'expected without the change' },
  ]);
  expect(await repo.ok('logs', 'a')).toContain('passed for the whole batch');
  await repo.land();
  const all = repo.output('runs').trim().split('\n');
  expect(all).toEqual([...new Set(all)]);
  expect(runsOf(repo, 'check-a')).toContain(tree);
});

it('of two tasks that fail only together, sends back the later', async () => {
  const { together } = await aboutToFinish([...'abcd'], '! { test -f a.txt && test -f c.txt; }');
  expect(merged(await together())).toEqual(['a', 'b', 'd']);
});

it("does not blame a task for a check that another's broken work fails", async () => {
  const fields = { b: { check: `test -f b.txt && ${NO_POISON}` }, c: { check: 'false' } };
  const { repo, together } = await aboutToFinish([...'abc'], NO_POISON, { texts: { a: 'poison' }, fields });
  expect(merged(await together())).toEqual(['b']);
  expect(Object.values(await repo.tasks()).map(({ attempts }) => attempts)).toEqual([1, 1, 1]);
});

it('takes out a task whose check proves nothing, and tests what is left', async () => {
  const { repo, together } = await aboutToFinish([...'abc'], 'true', { fields: { b: { check: 'exit 0' } } });
  const answers = await together();
  expect([merged(answers), answers.b]).toEqual([['a', 'c'], expect.stringContaining('unproven')]);
  expect(runsOf(repo, 'suite').at(-1)).toBe(repo.git('rev-parse', `${SPRINT}^{tree}`));
  expect(repo.files(SPRINT)).toEqual(['README.md', 'a.txt', 'c.txt']);
});

it('sends nobody back for a flake', async () => {
  const { repo, together } = await aboutToFinish(
    [...'abcd'],
    '[ ! -e d.txt ] || [ -e "$OUT/flaked" ] || { touch "$OUT/flaked"; false; }',
  );
  expect(merged(await together())).toEqual([...'abcd']);
  expect((await repo.tasks()).d.reason).toBe('warnings: flaky');
});

it('finds the task that made the tests stop running', async () => {
  const { together } = await aboutToFinish([...'abc'], 'echo "# pass $(test -f b.txt && echo 0 || echo 5)"');
  const answers = await together();
  expect([merged(answers), answers.b]).toEqual([['a', 'c'], expect.stringContaining('neutered-runner')]);
});

it("runs the project's own gates on each task's own commit", async () => {
  const config = {
    gates: { tidy: { command: 'test -f built && ! git diff "$PACELINE_BASE" HEAD | grep -q untidy' } },
    verify: { build: 'touch built' },
  };
  const { together } = await aboutToFinish([...'abc'], 'test -f built', { config, texts: { b: 'untidy' } });
  expect(merged(await together())).toEqual(['a', 'c']);
});

it('goes on without a task that is aborted while its batch is tested', async () => {
  const { repo, together } = await aboutToFinish(
    [...'abc'],
    `[ ! -e b.txt ] || { touch "$OUT/testing"; ${until('never')}; }`,
  );
  const answers = together();
  await repo.reached('testing');
  await expect.poll(async () => (await repo.tasks()).a.action).toContain('for 3 tasks together');
  await repo.ok('abort', 'b');
  expect(merged(await answers)).toEqual(['a', 'c']);
  expect((await repo.tasks()).b).toMatchObject({ state: 'stopped', attempts: 0 });
  expect(repo.files(SPRINT)).not.toContain('b.txt');
});

it('does not run a failure again on the same files, until a person retries', async () => {
  const fields = { a: { check: `${noting('check')}; test -f a.txt && test -f "$OUT/mended"` } };
  const { repo, finish } = await aboutToFinish(['a'], 'true', { fields });
  await finish('a');
  expect(await finish('a')).toContain('Nothing has changed since, so it was not run again.');
  await finish('a');
  expect(runsOf(repo, 'check')).toHaveLength(2);
  repo.signal('mended');
  await repo.ok('task', 'a', 'retry');
  expect((await repo.run('true')).code).toBe(0);
});

it('gives any mix of good and bad tasks the verdicts that they would get one at a time', async () => {
  const KINDS = ['good', 'good', 'poison', 'failing', 'unproven', 'stray'];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...KINDS), { minLength: 5, maxLength: 5 }), async (kinds) => {
      const ids = kinds.map((kind, index) => `${kind}${index}`);
      const checks = { failing: { check: 'false' }, unproven: { check: 'exit 0' } };
      const fields = Object.fromEntries(ids.map((id, index) => [id, checks[kinds[index]]]));
      const { repo, agents, together } = await aboutToFinish(ids, NO_POISON, { fields });
      for (const id of ids.filter((each) => each.startsWith('stray'))) writeFiles(agents[id].cwd, { 'other.md': id });
      const good = ids.filter((id) => id.startsWith('good'));
      expect(merged(await together())).toEqual(good);
      expect(Object.values(await repo.tasks()).map(({ attempts }) => attempts)).toEqual([1, 1, 1, 1, 1]);
      const landed = repo.git('log', '--walk-reflogs', '--format=%T', SPRINT).split('\n').slice(0, -1);
      expect(runsOf(repo, 'suite')).toEqual(expect.arrayContaining(landed));
      expect(repo.files(SPRINT)).toEqual(['README.md', ...good.map((id) => `${id}.txt`)]);
    }),
    { seed: 3, numRuns: 4, endOnFailure: true },
  );
});

it("does not let a task whose check is the tests borrow another's proof of intent", async () => {
  const test = 'echo "# pass $(ls b.txt README.md 2>/dev/null | wc -l)"';
  const fields = { a: { check: `${noting('suite')}; ${test}`, files: ['a.txt', 'a.py'] } };
  const { agents, together } = await aboutToFinish([...'ab'], test, { fields });
  writeFiles(agents.a.cwd, { 'a.py': 'VALUE = 1\n' });
  const answers = await together();
  expect([merged(answers), answers.a]).toEqual([['b'], expect.stringContaining('unproven')]);
});

it('sends back a task that breaks the accepted failure which another has just mended', async () => {
  const test = 'if [ -e a.txt ] && [ ! -e b.txt ]; then echo "ok 1 - old"; else echo "not ok 1 - old"; false; fi';
  const { together } = await aboutToFinish([...'ab'], test, { approval: ['--accept-baseline'] });
  expect(merged(await together())).toEqual(['a']);
});

it.each([
  ['flaky', 'test -f a.txt && { rm "$OUT/coin" || { touch "$OUT/coin"; false; }; }', {}],
  ['surviving-mutant', 'test -f a.txt && sleep 2.2', { mutation: 30 }],
])('does not let the same files past %s by handing them in again', async (rule, check, verify) => {
  const config = { gates: { [rule]: 'error' }, verify };
  const { agents, finish } = await aboutToFinish(['a'], 'true', {
    config,
    fields: { a: { check, files: ['a.txt', 'a.js'] } },
  });
  writeFiles(agents.a.cwd, { 'a.js': 'exports.isOn = true;\n' });
  for (const _ of [1, 2]) expect(await finish('a')).toContain(`stopped by ${rule}`);
});

it("settles a batch that a crash cut short as merged, with its top as the sprint's last merge", async () => {
  const { repo, server, together } = await aboutToFinish([...'abc'], 'true');
  await together([...'cab']);
  await server.client.close();
  const tip = repo.git('rev-parse', SPRINT);
  repo.write({ '.git/paceline/journal.jsonl': repo.read(repo.journal).replace(/.*"task-merged"[\s\S]*/, '') });
  expect(await repo.states()).toEqual({ a: 'merged', b: 'merged', c: 'merged' });
  repo.git('branch', '--force', SPRINT, `${SPRINT}^`);
  expect(await repo.refused('review')).toContain(`git branch --force ${SPRINT} ${tip}`);
});
