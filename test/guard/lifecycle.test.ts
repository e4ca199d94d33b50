import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect, runHook, typed } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

async function started(tasks) {
  const repo = makeRepo({ config: { parallel: 1 } });
  await repo.submit(tasks);
  typed(repo, 'paceline:sprint-start', '--approve');
  const server = await connect(repo);
  const stop = async (session = 'first', agents = []) =>
    (await server.hook({ event: 'Stop', session, background: JSON.stringify(agents) })).decision;
  return { repo, server, stop };
}

it('restores where the sprint stands in a few lines, and resumes only the conversation that ran it', async () => {
  const { repo } = await started([task('a'), task('b', { after: ['a'] })]);
  const context = (source, session_id) =>
    runHook(repo, { hook_event_name: 'SessionStart', source, session_id }).hookSpecificOutput.additionalContext;
  const fresh = context('startup', 'second');
  expect(fresh).toMatch(
    /^Paceline sprint 1, "Demo", is executing on sprint\/1-demo\.\n0 of 2 tasks are merged; ready: a\.\n.*\/sprint-start`\.$/,
  );
  expect([context('compact', 'second'), context('compact', 'first')]).toEqual([
    fresh,
    expect.stringContaining('paceline:dispatching'),
  ]);
});

it('sends the main thread back to ready tasks three times at most, and no other conversation', async () => {
  const { server, stop } = await started([task('a')]);
  expect(await server.offered()).toEqual(['a']);
  expect([await stop('second'), await stop('first', [{ type: 'subagent', status: 'running' }])]).toEqual([
    undefined,
    undefined,
  ]);
  expect(await stop()).toBe('block');
  expect(await server.offered()).toEqual(['a']);
  expect([await stop(), await stop(), await stop()]).toEqual(['block', 'block', undefined]);
});

it('lets the main thread stop after an abort', async () => {
  const { repo, stop } = await started([task('a')]);
  await repo.ok('abort');
  expect(await stop()).toBeUndefined();
});

it('frees the slot of an executor that ended with no hook, once Claude Code unlocks its worktree', async () => {
  const { repo, server } = await started([task('a'), task('b')]);
  const executor = server.executor('1');
  repo.git('worktree', 'lock', '--reason', `claude agent agent-1 (pid ${process.pid})`, executor.cwd);
  await executor.call('task_begin', { task: 'a' });
  writeFiles(executor.cwd, { 'a.txt': 'half' });
  expect(await server.offered()).toEqual([]);
  repo.git('worktree', 'unlock', executor.cwd);
  expect(await server.next()).toMatchObject({ dispatch: [{ task: 'b' }], stuck: [{ task: 'a' }] });
  expect(repo.git('show', 'feat/1-add-a:a.txt')).toBe('half');
});

it('frees it too when the main thread stops with no agent running', async () => {
  const { repo, server, stop } = await started([task('a')]);
  await server.executor('1').call('task_begin', { task: 'a' });
  expect([await stop(), await repo.states()]).toEqual(['block', { a: 'stopped' }]);
});
