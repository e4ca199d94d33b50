import fs from 'node:fs';
import { expect, it } from 'vitest';
import { isAlive } from '../../engine/process/identity.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

const HANG = `${WRITE}; echo $$ > "$OUT/pid"; touch "$OUT/begun"; ${until('go')}`;

it('blocks only what depends on a failure, says why, and retries with guidance and fresh attempts', async () => {
  const repo = makeRepo();
  await repo.approved([
    task('bad', { check: 'grep 5 bad.txt' }),
    task('next', { after: ['bad'] }),
    task('last', { after: ['next'] }),
    task('free'),
  ]);
  const agent = 'cat > "$OUT/$PACELINE_TASK"; echo $PACELINE_ATTEMPT >> $PACELINE_TASK.txt';
  const { stdout } = await repo.run(agent);
  expect(stdout).toContain(`[█████░░░░░░░░░░░░░░░] 1/4 merged into ${SPRINT}`);
  expect(stdout).toContain('! blocked   next  Add next (needs bad, which failed)');
  expect(stdout).toContain('Next: Try bad again with `paceline task bad retry`');
  expect(await repo.states()).toEqual({ bad: 'failed', next: 'blocked', last: 'blocked', free: 'merged' });
  expect(await repo.ok('status', 'bad')).toContain('Last failure, test: the check (grep 5 bad.txt)');

  await repo.ok('task', 'bad', 'retry', 'Count to five.');
  expect((await repo.run(agent)).code).toBe(0);
  expect(repo.output('bad')).toContain('- Count to five.');
  expect(repo.git('show', `${SPRINT}:bad.txt`)).toBe('1\n2\n3\n4\n5');
});

it('defers a task with what needs it, and closes without them', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b', { after: ['a'] }), task('c')]);
  expect(await repo.ok('task', 'a', 'defer')).toContain('Deferred with what they need: b');
  expect((await repo.start(['abort', 'a'], { env: { PACELINE_AGENT: '1' } }).ended).all).toContain('only a person');
  expect((await repo.run()).code).toBe(1);
  expect(await repo.land()).toContain('Not merged: a and b');
  expect(repo.files('main')).toEqual(['README.md', 'c.txt']);
});

it('carries on after a person widens a scope', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  await repo.run(`${WRITE}; echo x > more.md`);
  expect(await repo.refused('task', 'a', 'widen', '../x')).toContain('leaves the repository');
  await repo.ok('task', 'a', 'widen', 'more.md');
  expect((await repo.run('true')).code).toBe(0);
  expect(await repo.refused('task', 'a', 'retry')).toContain('merged already');
});

it('aborts one task, with its work as a commit, while its neighbour merges', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b')]);
  const running = repo.run(`if [ $PACELINE_TASK = a ]; then ${HANG}; else ${WRITE}; fi`);
  await repo.reached('begun');
  expect(await repo.ok('abort', 'a')).toContain('kept on feat/1-add-a');
  expect(repo.git('show', 'feat/1-add-a:a.txt')).toBe('a');
  expect((await running).code).toBe(1);
  expect(isAlive({ pid: Number(repo.output('pid')) })).toBe(false);
  expect(await repo.states()).toEqual({ a: 'stopped', b: 'merged' });
});

it('aborts a task in mid-verification without merging it', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: `touch "$OUT/checking"; ${until('go')}` })]);
  const running = repo.run();
  await repo.reached('checking');
  expect(await repo.states()).toEqual({ a: 'verifying' });
  await repo.ok('abort', 'a');
  repo.signal('go');
  await running;
  expect([await repo.states(), repo.files(SPRINT)]).toEqual([{ a: 'stopped' }, ['README.md']]);
});

it('aborts the whole sprint, starts nothing more, and resumes it for a person only', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b')]);
  const running = repo.run(HANG, '--parallel', '1');
  await repo.reached('begun');
  await repo.ok('abort');
  await running;
  expect(await repo.states()).toEqual({ a: 'stopped', b: 'ready' });
  expect((await repo.start(['run', '--agent-command', WRITE], { env: { PACELINE_AGENT: '1' } }).ended).all).toContain(
    'A person resumes it',
  );
  expect((await repo.run(`[ $PACELINE_TASK = a ] || ${WRITE}`)).code).toBe(0);
});

it('abandons a sprint under a running agent, keeping its work', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const running = repo.run(HANG);
  await repo.reached('begun');
  await repo.ok('close', '--abandon');
  expect((await running).all).toContain('was ended meanwhile');
  expect([repo.git('show', 'feat/1-add-a:a.txt'), repo.worktrees()]).toEqual(['a', [repo.repo]]);
});

it.each(['SIGINT', 'SIGKILL'])('resumes with the work after the driver gets %s', async (signal) => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const { child, ended } = repo.start(['run', '--agent-command', HANG]);
  await repo.reached('begun');
  await expect.poll(() => repo.read(repo.journal)).toContain('agent-started');
  child.kill(signal);
  await ended;
  expect((await repo.tasks()).a).toMatchObject({ state: 'ready', attempts: 0 });
  if (process.platform === 'linux')
    await expect.poll(() => isAlive({ pid: Number(repo.output('pid')) }), { timeout: 10_000 }).toBe(false);
  repo.signal('go');
  expect((await repo.run('true')).code).toBe(0);
  await repo.land();
  expect([repo.branches(), repo.worktrees()]).toEqual([['main'], [repo.repo]]);
});

it('believes git over the journal about a merge that a crash cut short', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')]);
  const journal = repo.read(repo.journal);
  fs.writeFileSync(repo.journal, journal.slice(0, journal.indexOf('task-merged')));
  expect((await repo.run('touch "$OUT/redone"')).code).toBe(0);
  expect([fs.readdirSync(repo.out), repo.git('rev-list', '--count', '--merges', SPRINT)]).toEqual([[], '1']);
});

it('stops a task whose worktree is deleted again and again, and can run it again', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  expect((await repo.run('rm -rf "$PWD"')).stdout).toContain('is gone');
  await repo.ok('task', 'a', 'retry');
  expect((await repo.run()).code).toBe(0);
});

it('ends the run, and uses no attempt, when the agent command is mistyped', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b')]);
  expect((await repo.run('no-such-agent')).all).toMatch(/could not be run[\s\S]*no-such-agent.*not found/);
  expect((await repo.run()).code).toBe(0);
});
