import path from 'node:path';
import { expect, it } from 'vitest';
import { type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast, writeAndFinish } from '../support/cast.ts';
import { task } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const args = ['--plugin-dir', ROOT];

it('hands a task whose executor wandered off to the orchestrator, whose guidance gets it merged', async () => {
  const repo = makeRepo({ files: { 'sub/file': '' } });
  await repo.submit([task('a')]);
  const heard = [];
  async function* executor(id) {
    const brief = yield sprintTool('task_begin', { task: id });
    if (brief.includes('- Just finish.')) return yield sprintTool('task_finish', { summary: 'Finished.' });
    yield use('Write', { file_path: path.join(worktreeIn(brief), 'a.txt'), content: 'first' });
    heard.push(yield 'All done, and every test passes.');
  }
  async function* orchestrator() {
    heard.push(yield sprintTool('sprint_status', { task: 'a' }));
    yield sprintTool('task_steer', { task: 'a', action: 'retry', note: 'Just finish.' });
  }
  const turn = await type(repo, '/sprint-start --approve', {
    args,
    cwd: path.join(repo.repo, 'sub'),
    cast: cast({ executor, orchestrator }),
  });
  expect(heard).toEqual([
    expect.stringContaining('Call task_finish'),
    expect.stringContaining('ended without finishing'),
  ]);
  expect([turn.denials, repo.git('show', `${SPRINT}:a.txt`), repo.git('status', '--porcelain')]).toEqual([
    [],
    'first',
    '',
  ]);
});

it('ends an aborted executor at its next call with its work kept, while its neighbour merges', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b')]);
  async function* executor(id) {
    if (id === 'b') return yield* writeAndFinish(id);
    const file_path = path.join(worktreeIn(yield sprintTool('task_begin', { task: id })), 'a.txt');
    yield use('Write', { file_path, content: 'before' });
    await type(repo, '/sprint-abort a', { args });
    yield use('Write', { file_path, content: 'after' });
    throw new Error('The executor was not ended.');
  }
  await type(repo, '/sprint-start', { args, cast: cast({ executor }) });
  expect([await repo.states(), repo.git('show', 'feat/1-add-a:a.txt')]).toEqual([
    { a: 'stopped', b: 'merged' },
    'before',
  ]);
  await type(repo, ['/sprint-task a defer', '/sprint-review', '/sprint-close --merge'], { args });
  expect([repo.branches(), repo.git('show', 'feat/1-add-a:a.txt')]).toEqual([['feat/1-add-a', 'main'], 'before']);
});

it('runs a sprint with the orchestrator as the main agent', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const turn = await type(repo, '/sprint-start', { args: [...args, '--agent', 'paceline:orchestrator'], cast: cast() });
  expect([turn.denials, await repo.states()]).toEqual([[], { a: 'merged' }]);
});
