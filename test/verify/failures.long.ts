import { describe, expect, it } from 'vitest';
import { isAlive } from '../../engine/process/identity.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

describe('a failure is classified, uses three attempts, and merges nothing', () => {
  it.each([
    ['no-changes', 'echo "All done!"', {}, {}],
    ['scope', `${WRITE}; echo x > stray.md`, {}, {}],
    ['scope', 'git mv README.md a.txt; git commit -qm Rename', {}, {}],
    ['build', WRITE, {}, { build: 'test ! -f a.txt' }],
    ['test', WRITE, { check: 'grep missing a.txt' }, {}],
    ['test', WRITE, {}, { test: 'test ! -f a.txt' }],
    ['test', `${WRITE}; echo x > ignored.log`, { check: 'test -f ignored.log' }, {}],
  ])('%s: %s %j %j', async (kind, command, fields, verify) => {
    const repo = makeRepo({ config: { verify }, files: { '.gitignore': '*.log\n' } });
    await repo.approved([task('a', fields)]);
    expect((await repo.run(command)).code).toBe(1);
    expect((await repo.tasks()).a).toMatchObject({
      state: 'failed',
      attempts: 3,
      reason: expect.stringMatching(`^${kind}: `),
    });
    expect(repo.git('rev-parse', SPRINT)).toBe(repo.git('rev-parse', 'main'));
  });
});

it('ends the whole process tree of a check at its time limit', async () => {
  const repo = makeRepo({ config: { verify: { timeout: 2, hooks: false } } });
  const detached = `node -e 'console.log(child_process.spawn("sleep", ["90"], {detached: true}).pid)' >> "$OUT/pids"`;
  await repo.approved([
    task('a', { type: 'chore', check: `grep 2 a.txt || { sleep 90 & echo $! >> "$OUT/pids"; ${detached}; }` }),
  ]);
  expect((await repo.run('echo $PACELINE_ATTEMPT > a.txt')).stderr).toContain('sent back, timeout: ');
  const pids = repo.output('pids').trim().split('\n').map(Number);
  expect(pids).toHaveLength(2);
  await expect.poll(() => pids.filter((pid) => isAlive({ pid }))).toEqual([]);
});

it('ends an agent at its time limit, and what an agent leaves running', async () => {
  const repo = makeRepo({ config: { run: { timeout: 1 } } });
  await repo.approved([task('a')]);
  const { stderr, code } = await repo.run(
    `if [ $PACELINE_ATTEMPT = 1 ]; then ${WRITE}; sleep 90; else sleep 90 & echo $! > "$OUT/pid"; fi`,
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining('timeout: the agent was ended')]);
  expect(isAlive({ pid: Number(repo.output('pid')) })).toBe(false);
});

it("repairs on top of the earlier work, given the first failure and the last lines, whatever the agent's exit status", async () => {
  const repo = makeRepo();
  await repo.merged(
    [task('a', { check: 'grep 2 a.txt || { seq 500; echo "not ok 1 - the cause"; seq 5000; exit 1; }' })],
    'cat > "$OUT/brief"; echo $PACELINE_ATTEMPT >> a.txt; exit 3',
  );
  expect(repo.git('show', `${SPRINT}:a.txt`)).toBe('1\n2');
  expect(repo.output('brief')).toMatch(/```\nnot ok 1 - the cause\n[\s\S]*\n5000\n```/);
  expect(repo.output('brief').length).toBeLessThan(1500);
  expect((await repo.tasks()).a.attempts).toBe(2);
});

it('catches two tasks that pass alone and fail together, and shows the second what the first merged', async () => {
  const repo = makeRepo({ config: { verify: { test: '[ "$(cat *.txt | grep -c port)" -lt 2 ]' } } });
  await repo.approved([task('a'), task('b')]);
  const agent = `touch "$OUT/$PACELINE_TASK"; ${until('a')}; ${until('b')}; if ls *.txt | grep -v $PACELINE_TASK; then echo other; else echo port; fi > $PACELINE_TASK.txt`;
  const { code, stderr } = await repo.run(agent);
  expect([code, stderr]).toEqual([0, expect.stringContaining("sent back, test: the repository's tests")]);
  expect((await repo.status()).tasks.map(({ attempts }) => attempts).sort()).toEqual([1, 2]);
});

it('hands a conflict back with the sprint merged in and the markers in place', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b', { files: ['b.txt'] })]);
  const a = `if [ $PACELINE_ATTEMPT = 1 ]; then echo mine | tee a.txt b.txt; touch "$OUT/a"; ${until('go')}; else cat > "$OUT/brief"; cp b.txt "$OUT/seen"; echo both > b.txt; fi`;
  const running = repo.run(`if [ $PACELINE_TASK = a ]; then ${a}; else ${until('a')}; ${WRITE}; fi`);
  await expect.poll(() => repo.states()).toMatchObject({ b: 'merged' });
  await repo.ok('task', 'a', 'widen', 'b.txt');
  repo.signal('go');
  expect((await running).stderr).toContain('sent back, conflict: ');
  expect(repo.output('seen')).toMatch(/^<{7} .*\nmine\n={7}\nb\n>{7} /);
  expect(repo.output('brief')).toContain('conflicts in b.txt');
  expect(repo.git('show', `${SPRINT}:b.txt`)).toBe('both');
});

it('leaves a repaired stray file out of the history', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')], `${WRITE}; if [ $PACELINE_ATTEMPT = 1 ]; then echo x > secret; else rm secret; fi`);
  expect(repo.git('log', '--name-only', SPRINT)).not.toContain('secret');
});

it('takes the files as they are, whatever the agent did with git', async () => {
  const repo = makeRepo({ files: { 'old.md': '', 'was-file': '', 'was-dir/x': '' } });
  const change = 'rm -r old.md was-file was-dir; mkdir was-file; touch was-file/x was-dir; ln -s README.md link';
  await repo.merged(
    [task('a', { files: ['**'] })],
    `${WRITE}; git add -A; git commit -qm Mine; git switch -q --detach; ${change}; touch "$(git rev-parse --git-dir)/index.lock"`,
  );
  expect(repo.files(SPRINT)).toEqual(['README.md', 'a.txt', 'link', 'was-dir', 'was-file/x']);
});

it("starts each verification without the last one's output", async () => {
  const repo = makeRepo({
    config: { verify: { build: 'mkdir dist && echo built >> README.md', test: 'test $(wc -l < README.md) = 2' } },
    files: { '.gitignore': 'dist\n' },
  });
  await repo.merged([task('a'), task('b')]);
  expect(repo.git('show', `${SPRINT}:README.md`)).toBe('Hello');
});
