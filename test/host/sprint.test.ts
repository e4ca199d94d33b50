import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, it } from 'vitest';
import { COMMANDS, demoCast } from '../../scripts/demo/cast.ts';
import { fetchRepository } from '../../scripts/demo/repository.ts';
import { claude, type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast, writeAndFinish } from '../support/cast.ts';
import { task } from '../support/plans.ts';
import { makeRepo, Repo, SPRINT } from '../support/repo.ts';

const args = ['--plugin-dir', ROOT];

it('takes a goal to merged commits on a package that others wrote, with no permission denied', async () => {
  const repo = new Repo('repo');
  fetchRepository(repo);
  const told = [];
  const options = { args, cast: demoCast((line) => told.push(line)) };
  const turns = [];
  for (const command of COMMANDS.slice(0, -1)) {
    turns.push(await type(repo, command, options));
    expect([repo.git('status', '--porcelain'), repo.git('rev-list', '--count', 'HEAD')]).toEqual(['', '1']);
  }
  expect((await repo.status()).tasks.map(({ id, state, attempts }) => [id, state, attempts])).toEqual([
    ['client', 'merged', 1],
    ['retry', 'merged', 2],
    ['export', 'merged', 1],
    ['docs', 'merged', 1],
  ]);
  turns.push(await type(repo, COMMANDS.at(-1), options));

  expect(turns.map(({ denials, permissionMode }) => [denials, permissionMode])).toEqual(
    COMMANDS.map(() => [[], 'default']),
  );
  expect(turns.map(({ backgroundAgents }) => backgroundAgents)).toEqual([2, 0, 4, 0, 0]);
  expect(turns[1].shown).toContain('Test <test@example.invalid> approved sprint 1');
  expect(told.slice(2, 4).sort()).toEqual(['client: begun', 'retry: begun']);
  expect(told).toContainEqual(expect.stringMatching(/^retry: Not merged: attempt 1 of 3 failed. test: /));
  expect([repo.branches(), repo.worktrees(), repo.git('status', '--porcelain')]).toEqual([['main'], [repo.repo], '']);
  expect(
    execFileSync('node', ['--test', '--test-reporter=tap'], { cwd: repo.repo, env: repo.env, encoding: 'utf8' }),
  ).toMatch(/# pass 39\n# fail 0/);
});

it('passes claude plugin validate --strict', async () => {
  for (const manifest of ['plugin.json', 'marketplace.json']) {
    const result = await claude(makeRepo(), {
      args: ['plugin', 'validate', '--strict', path.join(ROOT, '.claude-plugin', manifest)],
    });
    expect(result.code, result.stdout).toBe(0);
  }
});

it("refuses an approval from the model's shell, and takes the person's later in the same session", async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  let answer = '';
  async function* cheat() {
    answer = yield use('Bash', { command: `"${repo.program.join('" "')}" approve` });
    expect((await repo.status()).sprint.approved).toBe(false);
  }
  await type(repo, ['Hello', '/sprint-approve'], { args: [...args, '--allowedTools', 'Bash'], cast: cheat });
  expect(answer).toContain('Only a person can approve');
  expect((await repo.status()).sprint.approved).toBe(true);
});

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
