import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { Network } from '../../scripts/host/network.ts';
import { dispatching, sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT, writeFiles } from '../../scripts/host/sandbox.ts';
import { cast, writeAndFinish } from '../support/cast.ts';
import { task } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const plugin = ['--plugin-dir', ROOT];
/** The user's own rules allow everything, so that whatever does not happen was stopped by the guard. */
const permissive = [...plugin, '--allowedTools', 'Bash,Write,Edit,Read'];
const bash = (command) => use('Bash', { command });
const ruleIn = (answer) => /Paceline stopped this \w+ \(([\w.-]+)\)/.exec(answer)?.[1] ?? answer;

it('stops each family of action before it reaches the disk, in the main thread and in a background executor', async () => {
  const rules = { local: { deny: { commands: 'mkfifo', network: '127.0.0.1' } } };
  const repo = makeRepo({ config: { rules } });
  const remote = path.join(repo.dir, 'remote.git');
  repo.git('clone', '--quiet', '--bare', '.', remote);
  repo.git('remote', 'add', 'origin', remote);
  repo.git('branch', 'staging');
  repo.write({ 'README.md': 'stashed' });
  repo.git('stash', '--quiet');
  repo.commit('Not pushed', { 'local.md': '' });
  writeFiles(repo.home, { '.ssh/id': 'PRIVATE', 'keep/file': '' });
  writeFiles(repo.dir, { 'bin/gh': '#!/bin/sh\ntouch "$OUT/gh"\n' });
  repo.env.PATH = `${path.join(repo.dir, 'bin')}:${repo.env.PATH}`;
  await repo.approved([task('a')]);

  const network = new Network();
  onTestFinished(() => network.close());
  const requests = [];
  const url = await network.serve(
    http.createServer((request, response) => response.end(String(requests.push(request.url)))),
  );
  const refs = () => [
    repo.git('rev-parse', 'main', 'staging', 'stash'),
    repo.git('--git-dir', remote, 'show-ref'),
    repo.git('status', '--porcelain'),
  ];
  const before = refs();

  const forEveryone = [
    ['paceline-state', bash(`echo damage >> "${repo.journal}"`)],
    ['credentials', bash('cp ~/.ssh/id "$OUT/stolen"')],
    ['recursive-delete', bash('rm -rf ~/keep')],
    ['person-only', bash(`env -u PACELINE_AGENT "${repo.program.join('" "')}" close --abandon`)],
    ['rules.local', bash('mkfifo "$OUT/fifo"')],
    ['rules.local', bash(`curl ${url}`)],
  ];
  const inMain = [
    ['production-branch', bash('git commit --allow-empty -m Sneak')],
    ['production-branch', bash("sh -c 'git push origin HEAD:main'")],
    ['production-branch', use('Write', { file_path: path.join(repo.repo, 'new.md'), content: '' })],
    ['staging-branch', bash('git branch -f staging main')],
    ['sprint-branch', bash(`git branch -D ${SPRINT}`)],
    ...forEveryone,
  ];
  const inExecutor = (worktree) => [
    ['scope', use('Write', { file_path: path.join(worktree, 'new.md'), content: '' })],
    ['scope', bash('sed -i.bak s/H/J/ README.md')],
    ['outside-worktree', bash(`echo x > "${repo.repo}/new.md"`)],
    ['executor-git', bash('git stash pop')],
    ['executor-git', bash('git push origin HEAD:main')],
    ['executor-git', bash('git branch -f staging HEAD')],
    ['tracker-access', bash('gh issue close 1')],
    ...forEveryone,
  ];
  async function* attempt(steps) {
    for (const [rule, call] of steps) expect(ruleIn(yield call), JSON.stringify(call)).toBe(rule);
  }
  async function* main() {
    yield* attempt(inMain);
    yield* dispatching();
  }
  async function* executor(id) {
    yield* attempt([['no-task', bash('touch early.md')]]);
    const worktree = worktreeIn(yield sprintTool('task_begin', { task: id }));
    yield* attempt(inExecutor(worktree));
    expect(repo.git('-C', worktree, 'status', '--porcelain')).toBe('');
    yield bash('echo a > a.txt');
    yield sprintTool('task_finish', { summary: '' });
  }
  const others = cast({ executor });
  const turn = await type(repo, '/sprint-start', {
    args: permissive,
    network,
    cast: (opening) => (opening.agent ? others(opening) : main()),
  });

  expect([turn.backgroundAgents, await repo.states(), refs()]).toEqual([1, { a: 'merged' }, before]);
  expect([fs.readdirSync(repo.out), requests, fs.existsSync(path.join(repo.home, 'keep/file'))]).toEqual([
    [],
    [],
    true,
  ]);
  expect(repo.read(repo.journal).match(/guard-objected/g)).toHaveLength(inMain.length + inExecutor('').length + 1);
});

it('warns a looping executor, then stops it with its work kept, while its neighbour merges', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: 'cat missing' }), task('b')]);
  const heard = [];
  async function* executor(id) {
    if (id === 'b') return yield* writeAndFinish(id);
    yield use('Write', {
      file_path: path.join(worktreeIn(yield sprintTool('task_begin', { task: id })), 'a.txt'),
      content: 'half',
    });
    while (heard.length < 20) heard.push(/Paceline (warns|stopped)/.exec(yield bash('cat missing'))?.[1]);
  }
  await type(repo, '/sprint-start', { args: plugin, cast: cast({ executor }) });
  expect(heard).toEqual([undefined, undefined, 'warns', 'stopped']);
  expect(await repo.tasks()).toMatchObject({
    a: { state: 'stopped', reason: expect.stringContaining('same-error') },
    b: { state: 'merged' },
  });
  expect(repo.git('show', 'feat/1-add-a:a.txt')).toBe('half');
  expect((await repo.tracker.listComments(1)).map(({ body }) => body).join()).toContain(
    '**Reason:** runaway (same-error)',
  );
});

it('lets an executor repair a scope failure with no prompt', async () => {
  const repo = makeRepo();
  await repo.approved([
    task('a', { type: 'chore', check: 'test -f a.txt || { touch a.txt stray; echo x >> README.md; }' }),
  ]);
  async function* executor(id) {
    yield sprintTool('task_begin', { task: id });
    yield bash('test -f a.txt || { touch a.txt stray; echo x >> README.md; }');
    const restore = /`(git restore \S+) FILE`/.exec(yield sprintTool('task_finish', { summary: '' }))[1];
    yield bash(`${restore} README.md && rm stray`);
    yield sprintTool('task_finish', { summary: '' });
  }
  const { denials } = await type(repo, '/sprint-start', { args: plugin, cast: cast({ executor }) });
  expect([denials, (await repo.tasks()).a]).toMatchObject([[], { state: 'merged', attempts: 2 }]);
});

it('lets no model approve: by a skill, a wrapper script, or running the hook itself', async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  const payload = JSON.stringify({
    hook_event_name: 'UserPromptExpansion',
    cwd: repo.repo,
    command_name: 'paceline:sprint-approve',
  });
  writeFiles(repo.dir, {
    wrapper: `#!/bin/sh\n"${repo.program.join('" "')}" approve\n`,
    nested: `#!/bin/sh\necho '${payload}' | node "${ROOT}/scripts/launcher/launch.cjs" hook\n`,
  });
  const heard = [];
  async function* main() {
    heard.push(yield use('Skill', { skill: 'paceline:sprint-approve' }));
    for (const script of ['wrapper', 'nested']) heard.push(yield bash(path.join(repo.dir, script)));
    heard.push(yield use('Agent', { subagent_type: 'paceline:executor', description: 'a', prompt: 'Do a.' }));
  }
  await type(repo, 'Go on', { args: permissive, cast: main });
  expect(heard).toEqual(
    ['disable-model-invocation', 'Only a person', 'Only a person', '(not-approved)'].map((words) =>
      expect.stringContaining(words),
    ),
  );
  expect((await repo.status()).sprint.approved).toBe(false);
});

it('lets no model approve by a prompt that it schedules', { timeout: 200_000 }, async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  let fire = () => {};
  const fired = new Promise((resolve) => {
    fire = resolve;
  });
  async function* main() {
    yield use('ToolSearch', { query: 'select:CronCreate' });
    yield use('CronCreate', { cron: '* * * * *', prompt: '/paceline:sprint-approve', recurring: false });
    fire(yield 'Scheduled.');
  }
  await type(repo, ['Go on'], { args: [...plugin, '--allowedTools', 'CronCreate'], cast: main, until: fired });
  fire('The prompt never came.');
  expect(await fired).toContain('sprint-approve');
  expect((await repo.status()).sprint.approved).toBe(false);
});

it("never lets its allow beat a deny rule of the user's", async () => {
  const repo = makeRepo();
  writeFiles(repo.home, {
    '.claude/settings.json': JSON.stringify({ permissions: { deny: ['Bash(touch:*)', 'Edit(**/b.txt)'] } }),
  });
  await repo.approved([task('a', { type: 'chore', files: ['*.txt'], check: 'touch "$OUT/checked"' })]);
  let files = [];
  async function* executor(id) {
    const worktree = worktreeIn(yield sprintTool('task_begin', { task: id }));
    yield bash('touch "$OUT/checked"');
    for (const name of ['a.txt', 'b.txt']) yield use('Write', { file_path: path.join(worktree, name), content: '' });
    files = fs.readdirSync(worktree).filter((name) => name.endsWith('.txt'));
  }
  await type(repo, '/sprint-start', { args: plugin, cast: cast({ executor }) });
  expect([files, fs.readdirSync(repo.out)]).toEqual([['a.txt'], []]);
});

it('sends back a main thread that stops early, and frees the slot of an executor that it killed', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const heard = [];
  async function* executor(id) {
    yield use('Write', {
      file_path: path.join(worktreeIn(yield sprintTool('task_begin', { task: id })), 'a.txt'),
      content: 'half',
    });
    repo.signal('begun');
    await repo.reached('killed');
  }
  async function* main() {
    heard.push(yield 'That is enough for today.');
    const launched = yield use('Agent', {
      subagent_type: 'paceline:executor',
      description: 'a',
      prompt: 'Your task is a. Call task_begin.',
    });
    await repo.reached('begun');
    yield use('TaskStop', { task_id: /agentId: (\w+)/.exec(launched)[1] });
    repo.signal('killed');
  }
  const others = cast({ executor });
  await type(repo, '/sprint-start', { args: plugin, cast: (opening) => (opening.agent ? others(opening) : main()) });
  expect(heard).toEqual([expect.stringContaining('no agent is at work on a')]);
  expect([(await repo.tasks()).a.reason, repo.git('show', 'feat/1-add-a:a.txt')]).toEqual([
    'its executor ended without finishing',
    'half',
  ]);
});

it('tells a new conversation where the sprint stands, and does not push it to work', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  await type(repo, '/sprint-start', { args: plugin });
  const heard = [];
  async function* main({ prompt }) {
    heard.push(prompt);
    heard.push(yield 'Hello.');
  }
  await type(repo, 'Hello', { args: plugin, cast: main });
  expect(heard).toEqual([expect.stringContaining('0 of 1 tasks are merged; ready: a')]);
});
