import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { worktreeIn } from '../../scripts/host/parts.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect, LAUNCHER } from '../support/client.ts';
import { planText, task } from '../support/plans.ts';
import { makeRepo, Repo, SPRINT, until } from '../support/repo.ts';

async function started(tasks, options) {
  const repo = makeRepo(options);
  await repo.approved(tasks);
  const server = await connect(repo);
  return { repo, server, first: await server.offered() };
}

it('offers these tools, and none that approves', async () => {
  const { tools } = await (await connect(new Repo('repo'))).client.listTools();
  expect(Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema.required ?? []]))).toEqual({
    plan_check: ['plan'],
    plan_submit: ['plan'],
    plan_show: [],
    plan_next: [],
    plan_context: [],
    plan_draft: ['job'],
    plan_critique: ['job', 'findings'],
    plan_debate: ['job', 'text'],
    sprint_status: [],
    sprint_next: [],
    task_begin: ['task'],
    task_finish: ['summary'],
    task_steer: ['task', 'action', 'note'],
    review_brief: [],
    review_report: ['summary', 'findings'],
    search_lessons: [],
    create_lesson: ['title', 'problem'],
    list_issues: [],
    get_issue: ['number'],
    create_issue: ['title'],
    update_issue: ['number'],
    add_comment: ['number', 'body'],
    set_dependency: ['number', 'blocked_by'],
    get_execution_order: [],
    list_labels: [],
    create_label: ['name'],
    list_milestones: [],
    save_milestone: [],
    read_wiki: [],
    write_wiki: ['title', 'text'],
    get_branch_protection: ['branch'],
    read_pull_requests: [],
    create_pull_request: ['title', 'body', 'head', 'base'],
  });
  expect(JSON.stringify(tools).length).toBeLessThan(12_000);
});

it('answers bad input with the cause, and goes on', async () => {
  const { call } = await connect(new Repo('repo'));
  for (const [name, input, message] of [
    ['plan_check', { plan: 42 }, 'plan must be text'],
    ['plan_check', {}, 'plan is missing'],
    ['plan_submit', { plan: '# Hello' }, 'front matter'],
    ['task_steer', { task: 'a', action: 'widen', note: 'x' }, 'one of retry, defer'],
    ['approve', {}, 'There is no tool approve'],
    ['sprint_status', {}, 'not a git repository'],
  ]) {
    expect(await call(name, input)).toEqual({ isError: true, text: expect.stringContaining(message) });
  }
});

it('exits when stdin closes', async () => {
  const server = spawn(process.execPath, [LAUNCHER, 'server']);
  server.stdin.end();
  expect(await once(server, 'exit')).toEqual([0, null]);
});

it('runs a sprint for a client with no hooks, and nothing before approval', async () => {
  const repo = makeRepo();
  const { call, next, offered } = await connect(repo);
  const plan = planText([task('a'), task('b'), task('c', { after: ['a'] })]);
  await call('plan_submit', { plan });
  expect((await call('plan_show')).text).toBe(plan);
  expect(await next()).toEqual({ dispatch: [], next: expect.stringContaining('/sprint-approve') });
  expect(await call('task_begin', { task: 'a' })).toMatchObject({
    isError: true,
    text: expect.stringContaining('not approved'),
  });

  await repo.ok('approve');
  expect((await next()).dispatch).toMatchObject([
    { task: 'a', subagent_type: 'paceline:executor', description: 'Add a', prompt: expect.any(String) },
    { task: 'b' },
  ]);
  expect(await offered()).toEqual([]);
  expect((await call('task_begin', { task: 'c' })).text).toContain('waits for a');
  for (const id of 'ab') writeFiles(worktreeIn((await call('task_begin', { task: id })).text), { [`${id}.txt`]: id });
  expect((await call('task_begin', { task: 'a' })).text).toContain('it is running');
  expect((await call('task_finish', { summary: 'x' })).text).toContain('Name one');
  expect((await call('task_finish', { summary: 'Exports take().', task: 'a' })).isError).toBe(false);
  expect(await offered()).toEqual(['c']);
  expect((await call('task_begin', { task: 'c' })).text).toContain('- a: Add a (a.txt). Exports take().');
  expect(repo.git('log', '-1', '--format=%B', `${SPRINT}^2`)).toBe('feat: Add a\n\nExports take().');
});

it("adopts each executor's worktree, tells the callers apart, and removes the host's leftovers", async () => {
  const { repo, server } = await started([task('a'), task('b')]);
  const [one, two] = [server.executor('1'), server.executor('2')];
  await Promise.all([one.call('task_begin', { task: 'a' }), two.call('task_begin', { task: 'b' })]);
  expect([repo.git('-C', two.cwd, 'branch', '--show-current'), repo.git('status', '--porcelain')]).toEqual([
    'feat/2-add-b',
    '',
  ]);
  expect((await one.call('task_begin', { task: 'b' })).text).toContain('an executor does one task');
  writeFiles(two.cwd, { 'b.txt': '' });
  expect((await one.call('task_finish', { summary: 'Done!', task: 'b' })).text).toContain('no-changes');
  writeFiles(one.cwd, { 'a.txt': '' });
  await Promise.all([
    one.call('task_finish', { summary: '', subject: 'ABC-1 add a' }),
    two.call('task_finish', { summary: '' }),
  ]);
  writeFiles(two.cwd, { 'late.md': 'afterthought' });
  expect(await repo.land()).toContain('Branches kept: feat/2-add-b.');
  expect([repo.branches(), repo.worktrees()]).toEqual([['feat/2-add-b', 'main'], [repo.repo]]);
  expect([repo.git('show', 'feat/2-add-b:late.md'), repo.git('log', '--format=%s')]).toEqual([
    'afterthought',
    expect.stringContaining('ABC-1 add a'),
  ]);
});

it("never takes the user's own checkout or worktree for a task", async () => {
  const { repo, server } = await started([task('a'), task('b')]);
  const mine = path.join(repo.dir, 'mine');
  repo.git('worktree', 'add', '--quiet', '-b', 'mine', mine);
  expect((await server.agent({ cwd: repo.repo }).call('task_begin', { task: 'a' })).text).toContain('Only an executor');
  for (const [id, cwd] of [
    ['a', repo.repo],
    ['b', mine],
  ]) {
    const { text } = await server.agent({ agent: id, role: 'paceline:executor', cwd }).call('task_begin', { task: id });
    expect(worktreeIn(text).startsWith(repo.home)).toBe(true);
  }
  expect([repo.git('branch', '--show-current'), repo.git('-C', mine, 'branch', '--show-current')]).toEqual([
    'main',
    'mine',
  ]);
});

it('gives an agent one retry of a stopped task, and moves the work out of a worktree that is still in use', async () => {
  const { repo, server } = await started([task('a')]);
  const steer = (action) => server.call('task_steer', { task: 'a', action, note: 'Try harder.' });
  const [one, two] = [server.executor('1'), server.executor('2')];
  repo.git('worktree', 'lock', '--reason', `claude agent agent-1 (pid ${process.pid} start 1)`, one.cwd);
  await one.call('task_begin', { task: 'a' });
  expect((await steer('defer')).isError).toBe(true);
  writeFiles(one.cwd, { 'a.txt': 'half' });
  await one.call('task_finish', { summary: 'I need b.txt.', blocked: true });
  expect((await repo.tasks()).a).toMatchObject({
    state: 'stopped',
    attempts: 0,
    reason: expect.stringContaining('I need b.txt.'),
  });
  expect((await server.next()).stuck).toMatchObject([{ task: 'a', subagent_type: 'paceline:orchestrator' }]);
  expect((await server.next()).stuck).toBeUndefined();

  await steer('retry');
  expect((await two.call('task_begin', { task: 'a' })).text).toContain('- Try harder.');
  expect([repo.read(`${two.cwd}/a.txt`), repo.git('-C', one.cwd, 'branch', '--show-current')]).toEqual(['half', '']);
  expect((await one.call('task_finish', { summary: '' })).text).toContain('is over');
  await two.call('task_finish', { summary: 'Still stuck.', blocked: true });
  expect((await steer('retry')).text).toContain('/sprint-task a retry');
});

it('answers other calls while a task is being verified', async () => {
  const { repo, server } = await started([
    task('a', { type: 'chore', check: `touch "$OUT/checking"; ${until('go')}` }),
  ]);
  const one = server.executor('1');
  await one.call('task_begin', { task: 'a' });
  writeFiles(one.cwd, { 'a.txt': '' });
  const finishing = one.call('task_finish', { summary: '' });
  await repo.reached('checking');
  expect((await server.call('sprint_status')).text).toContain('verifying');
  expect((await one.call('task_finish', { summary: '' })).text).toContain('being verified already');
  repo.signal('go');
  expect((await finishing).isError).toBe(false);
});

it('offers the task of a killed server again, with its work', async () => {
  const { repo, server } = await started([task('a')]);
  const one = server.executor('1');
  await one.call('task_begin', { task: 'a' });
  writeFiles(one.cwd, { 'a.txt': 'half' });
  process.kill(server.transport.pid, 'SIGKILL');
  const next = await connect(repo);
  expect(await next.offered()).toEqual(['a']);
  const two = next.executor('2');
  await two.call('task_begin', { task: 'a' });
  expect([repo.read(`${two.cwd}/a.txt`), fs.existsSync(one.cwd)]).toEqual(['half', false]);
});
