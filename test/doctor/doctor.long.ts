import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { isAlive } from '../../engine/process/identity.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { Reply, TOKEN } from '../fakes/service.ts';
import { fake, KINDS, team } from '../fakes/team.ts';
import { connect, typed } from '../support/client.ts';
import { task, WRITE } from '../support/plans.ts';
import { copyPlugin } from '../support/plugin.ts';
import { Repo, SPRINT, until } from '../support/repo.ts';
import { doctor, everything, healthy, says, withPrograms } from './clinic.ts';

const named = async (repo, ...args) => (await doctor(repo, ...args)).named;
/** Runs the command that a fix gives. */
const follow = (repo, fix) =>
  expect(
    spawnSync('sh', ['-c', /`(git (?!worktree list)[^`]*)`/.exec(fix)[1]], { cwd: repo.repo, env: repo.env }).status,
  ).toBe(0);
/** A node that has this version, and does this in place of the server. */
const node = (version, server) => `#!/bin/sh\n[ "$1" = --version ] && echo ${version} && exit\n${server}\n`;

describe('the installation', () => {
  it.for([
    ['no git', { git: null }, ['error git-missing']],
    ['an old git', { git: says('git version 2.9.5') }, ['error git-old']],
    ['no node', { node: null }, ['error node-missing', 'error server-failed']],
    ['an old node', { node: node('v18.20.0', 'exit 1') }, ['error node-old', 'error server-failed']],
    ['a claude that fails', { claude: '#!/bin/sh\nexit 3\n' }, ['warning claude-broken']],
    ['a newer claude', { claude: says('2.10.1 (Claude Code)') }, []],
  ])('with %s', async ([, programs, expected]) => {
    const report = await doctor(withPrograms(healthy(), programs));
    expect(report.named).toEqual(expected);
    expect(report.status.config).toBe('ok');
  });

  it('warns of an absent agent that the config names', async () => {
    const { named, finding } = await doctor(healthy({ config: { verify: { test: 'ls' }, run: { agent: 'codex' } } }));
    expect(named).toEqual(['warning codex-missing']);
    expect(finding('codex-missing').fix).toContain('@openai/codex');
  });

  it('names a server that dies at its start, or whose hook answers wrongly', async () => {
    const repo = healthy();
    const plugin = copyPlugin(path.join(repo.dir, 'plugin'));
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(plugin, 'node_modules'));
    repo.program = [process.execPath, path.join(plugin, 'scripts', 'paceline.cjs')];
    await repo.ok('--version');
    const build = path.join(plugin, '.build');
    const server = path.join(build, fs.readdirSync(build)[0], 'server.cjs');
    fs.writeFileSync(server, fs.readFileSync(server, 'utf8').replaceAll('"PreToolUse"', '"Other"'));
    expect((await doctor(repo)).finding('server-failed').message).toContain('gave a hook the wrong answer');
    fs.writeFileSync(server, 'console.error("out of luck"); process.exit(1)');
    const { message, fix } = (await doctor(repo)).finding('server-failed');
    expect([message, fix]).toEqual([expect.stringContaining('out of luck'), expect.stringContaining(build)]);
    fs.rmSync(build, { recursive: true });
    expect(await named(repo)).toEqual([]);
  });

  it('gives up on a silent server, and ends it', async () => {
    const repo = withPrograms(healthy(), { node: node('v20.20.0', 'echo $$ > "$OUT/pid"; sleep 100') });
    expect((await doctor(repo)).finding('server-failed').message).toContain('did not answer within');
    expect(isAlive({ pid: Number(repo.output('pid')) })).toBe(false);
  });
});

describe('the repository and its config', () => {
  it('names the lack of a commit, an identity and tests', async () => {
    const repo = withPrograms(new Repo('repo'));
    repo.git('init', '--quiet');
    fs.rmSync(path.join(repo.home, '.gitconfig'));
    expect(await named(repo)).toEqual(['error no-identity', 'error no-commit', 'warning no-tests']);
  });

  it.for([
    ['a detected program that is absent', { config: {}, files: { Makefile: 'test:\n' } }, 'error command-missing'],
    [
      'a program that set-up may install',
      { config: { verify: { setup: 'ls', test: 'CI=1 tox' } } },
      'warning command-missing',
    ],
    ['a manifest that cannot be read', { files: { 'package.json': '{' } }, 'error detection-failed'],
    ['tests that cannot fail', { config: { verify: { test: 'ls || true' } } }, 'warning tests-cannot-fail'],
    ['tests that are turned off', { config: { verify: { test: 'none' } } }, 'note no-tests'],
    [
      'a key that has no effect',
      { config: { verify: { test: 'ls' }, tracker: { pulls: 'green' } } },
      'warning config-doubtful',
    ],
  ])('names %s', async ([, options, expected]) => {
    expect(await named(healthy(options))).toEqual([expected]);
  });

  it('shows a budget that a flag gave, and masks a secret in a command', async () => {
    const repo = healthy({ config: { budget: 5, verify: { test: 'API_TOKEN=made-up-secret ls' } } });
    await repo.submit([task('a')]);
    await repo.ok('run', '--approve', '--budget', '9', '--agent-command', WRITE);
    const { config, all } = await doctor(repo);
    expect(config).toContainEqual({ key: 'budget.sprint', value: 9, origin: 'flag' });
    expect(all + (await repo.ok('doctor'))).not.toContain('made-up-secret');
  });
});

async function connected(kind) {
  const { repo, service } = await team(kind, { config: { verify: { test: 'ls' } } });
  return { repo: withPrograms(repo), service };
}

describe('the tracker', () => {
  it.for(KINDS)('on %s is only read, and a token that it refuses is named but never shown', async (kind) => {
    const { repo, service } = await connected(kind);
    const fine = await doctor(repo);
    expect(fine.named).toEqual([]);
    service.canWrite = false;
    expect((await doctor(repo)).finding('token-refused').message).toContain('no write access');
    service.fault = () => new Reply(401, { message: `Bad token ${TOKEN}` });
    const refused = await doctor(repo);
    expect(refused.named).toEqual(['error token-refused']);
    service.fault = () => new Reply(404, { message: 'Not Found' });
    expect(await named(repo)).toEqual(['error tracker-refused']);
    expect(fine.all + refused.all).not.toContain(TOKEN);
    expect(service.writes).toEqual([]);
  });

  it('gets no token at a host that it redirects to', async () => {
    const { repo, service } = await connected('gitea');
    const other = await fake('gitea');
    service.fault = () => new Reply(307, {}, { location: `${other.url}/repos/acme/widgets` });
    expect((await doctor(repo)).finding('tracker-unreachable').message).toContain('another host');
    expect(other.log).toEqual([]);
  });

  it('is not waited for long', async () => {
    const { repo, service } = await connected('gitea');
    service.fault = () => new Promise(() => {});
    const { named, finding } = await doctor(repo);
    expect(named).toEqual(['warning tracker-unreachable']);
    expect(finding('tracker-unreachable').message).toContain('within 10 s');
  });

  it('is named when its token is absent or malformed, or the remote has changed', async () => {
    const { repo } = await connected('gitea');
    repo.env.GITEA_API_TOKEN = 'two words';
    expect(await named(repo)).toEqual(['error token-invalid']);
    repo.env.GITEA_API_TOKEN = undefined;
    repo.git('remote', 'add', 'fork', 'https://git.example.invalid/other/thing.git');
    repo.git('remote', 'remove', 'origin');
    expect(await named(repo)).toEqual(['warning remote-changed', 'warning no-token']);
  });

  it('is named when it is built in and damaged', async () => {
    const repo = healthy();
    await repo.submit([task('a')]);
    repo.write({ '.git/paceline/tracker/issues/1.json': '{' });
    expect(await named(repo)).toEqual(['error tracker-damaged']);
  });

  it('is sent its queued writes by --repair alone', async () => {
    const { repo, service } = await connected('gitea');
    service.fault = ({ method }) => (method === 'GET' ? undefined : new Reply(400, { message: 'Not today' }));
    await repo.submit([task('a')]);
    await repo.refused('sync');
    const failed = await doctor(repo, '--repair');
    expect(failed.repairs).toMatchObject({ done: [], left: [{ rule: 'writes-queued' }] });
    expect(failed.finding('writes-queued').message).toContain('Not today');
    expect(failed.finding('writes-queued').fix).not.toContain('--repair');
    service.fault = () => undefined;
    expect(await named(repo)).toEqual(['warning writes-queued']);
    expect(service.issues).toEqual([]);
    expect(await named(repo, '--repair')).toEqual([]);
    expect(service.issues).toHaveLength(1);
  });
});

/** A sprint whose task has written a.txt, and waits. */
async function running() {
  const repo = healthy();
  await repo.approved([task('a')]);
  const driver = repo.start(['run', '--agent-command', `${WRITE}; touch "$OUT/begun"; ${until('go')}`]);
  await repo.reached('begun');
  const kill = () => driver.child.kill('SIGKILL') && driver.ended;
  const { branch } = (await repo.tasks()).a;
  return { repo, kill, branch, worktree: repo.worktrees().find((dir) => fs.existsSync(path.join(dir, 'a.txt'))) };
}

describe('the journal', () => {
  it('is named when it is from a newer Paceline', async () => {
    const repo = healthy();
    repo.write({ '.git/paceline/journal.jsonl': '{"paceline":"journal","format":2}\n' });
    expect((await doctor(repo, '--repair')).finding('journal-unreadable').fix).toContain('Update Paceline');
    expect(repo.read(repo.journal)).toBe('{"paceline":"journal","format":2}\n');
  });

  it("is held against the sprint's branch and its target", async () => {
    const repo = healthy();
    await repo.merged([task('a'), task('b', { after: ['a'] })]);
    expect(await named(repo)).toEqual([]);
    repo.git('branch', '--force', SPRINT, `${SPRINT}^`);
    const rewound = await doctor(repo, '--repair');
    expect(rewound.named).toEqual(['error merges-lost']);
    expect(rewound.finding('merges-lost').message).toContain('It lacks b.');
    repo.git('branch', '-D', SPRINT);
    follow(repo, (await doctor(repo)).finding('sprint-branch-missing').fix);
    repo.git('switch', '--quiet', SPRINT);
    repo.commit('By hand', { 'c.txt': '' });
    repo.git('branch', '-D', 'main');
    const { named: found, finding } = await doctor(repo);
    expect(found).toEqual(['warning sprint-branch-checked-out', 'warning unproven-commits', 'error target-missing']);
    expect(finding('unproven-commits').message).toContain('By hand');
  });

  it("has no quarrel with the engine's own revert and closing", async () => {
    const repo = healthy();
    await repo.merged([task('a'), task('b')]);
    await repo.ok('task', 'b', 'revert');
    expect(await named(repo)).toEqual([]);
    await repo.ok('review');
    await repo.cli('close');
    expect(await named(repo)).toEqual([]);
    await repo.ok('close', '--merge');
    expect(await named(repo)).toEqual([]);
  });

  it('leaves a living claim alone, and frees a dead one only with --repair, keeping the work', async () => {
    const { repo, kill, branch } = await running();
    expect(await doctor(repo, '--repair')).toMatchObject({ named: [], repairs: { done: [] } });
    await kill();
    const before = everything(repo);
    expect(await named(repo)).toEqual(['warning claim-dead']);
    expect(everything(repo)).toEqual(before);

    const lock = `.git/refs/heads/${branch}.lock`;
    repo.write({ [lock]: '' });
    expect((await doctor(repo, '--repair')).finding('claim-dead').fix).toContain(lock);
    fs.rmSync(path.join(repo.repo, lock));
    expect(await repo.ok('doctor', '--repair')).toMatch(/Repaired:\n {2}- Freed a[\s\S]*No problem/);
    expect(repo.git('show', `${branch}:a.txt`)).toBe('a');
  });

  it('names an executor that Claude Code has ended while the server lives', async () => {
    const repo = healthy();
    await repo.approved([task('a')]);
    const server = await connect(repo);
    typed(repo, 'paceline:sprint-start');
    const executor = server.executor('a');
    repo.git('worktree', 'lock', executor.cwd);
    await executor.call('task_begin', { task: 'a' });
    repo.git('worktree', 'unlock', executor.cwd);
    expect(await named(repo)).toEqual(['warning claim-dead']);
    expect(typed(repo, 'paceline:sprint-doctor', '--repair').systemMessage).toContain('Freed a');
    expect(await repo.states()).toEqual({ a: 'stopped' });
  });
});

describe('worktrees', () => {
  it("that are gone are taken off git's list, and a deleted task branch is named", async () => {
    const { repo, kill, branch, worktree } = await running();
    await kill();
    await repo.ok('doctor', '--repair');
    const own = path.join(repo.dir, 'own');
    repo.git('worktree', 'add', '--quiet', '-b', 'own', own);
    const verify = path.join(path.dirname(worktree), 'verify');
    for (const dir of [worktree, verify, own]) fs.rmSync(dir, { recursive: true });
    expect(await named(repo)).toEqual(['warning worktree-gone', 'warning worktree-gone']);
    expect(await named(repo, '--repair')).toEqual([]);
    expect(repo.worktrees()).toEqual([repo.repo, own]);
    repo.git('branch', '-D', branch);
    expect(await named(repo)).toEqual(['warning task-branch-missing']);
  });

  it('of merged tasks are removed, but not one with unsaved work', async () => {
    const repo = healthy({ name: "Bo's repo" });
    await repo.approved([task('a'), task('b')]);
    const server = await connect(repo);
    typed(repo, 'paceline:sprint-start');
    await server.next();
    const dirOf = (id) => path.join(repo.repo, '.claude', 'worktrees', `agent-${id}`);
    for (const id of ['a', 'b']) {
      const executor = server.executor(id);
      await executor.call('task_begin', { task: id });
      fs.writeFileSync(path.join(dirOf(id), `${id}.txt`), id);
      await executor.call('task_finish', { summary: 'Done' });
    }
    fs.writeFileSync(path.join(dirOf('b'), 'notes.txt'), 'unsaved');
    expect(await named(repo)).toEqual(['warning worktree-stale', 'warning worktree-stale']);
    const { repairs, findings } = await doctor(repo, '--repair');
    expect(repairs.done).toEqual(['Removed the worktree of task a.']);
    expect(findings).toMatchObject([{ repairable: false, fix: expect.stringContaining('work that no branch has') }]);
    expect([fs.existsSync(dirOf('a')), repo.read(path.join(dirOf('b'), 'notes.txt'))]).toEqual([false, 'unsaved']);
    follow(repo, findings[0].fix);
    expect(await named(repo)).toEqual([]);
  });

  it('of an ended sprint are removed with its copies, and an unknown folder is only named', async () => {
    const { repo, kill, worktree } = await running();
    await kill();
    repo.git('worktree', 'unlock', worktree);
    repo.git('worktree', 'lock', worktree);
    await repo.ok('close', '--abandon');
    expect(await named(repo, '--repair')).toEqual([]);
    repo.git('worktree', 'unlock', worktree);
    const inWorkDir = (name) => path.join(path.dirname(worktree), name);
    for (const name of ['mystery', 'review']) fs.mkdirSync(inWorkDir(name));
    expect((await named(repo)).sort()).toEqual([
      'warning folder-unknown',
      'warning worktree-stale',
      'warning worktree-stale',
    ]);
    expect(await named(repo, '--repair')).toEqual(['warning folder-unknown']);
    expect(fs.readdirSync(inWorkDir(''))).toEqual(['mystery']);
  });
});

it("removes the locks of dead processes, and neither a living one's nor git's", async () => {
  const repo = healthy();
  const [dead, living] = [spawnSync('true').pid, process.pid].map((pid) => `${pid}__${randomUUID()}`);
  const locks = path.join(repo.repo, '.git', 'paceline', 'locks');
  repo.write({
    [`.git/paceline/locks/sprint/${dead}`]: '',
    [`.git/paceline/locks/journal.${dead}/${dead}`]: '',
    [`.git/paceline/tracker/lock/${dead}`]: '',
    [`.git/paceline/locks/mirror/${living}`]: '',
    '.git/index.lock': '',
    '.git/refs/heads/main.lock': '',
  });
  fs.mkdirSync(path.join(locks, `saving.${living}`));
  fs.utimesSync(path.join(repo.repo, '.git', 'index.lock'), 1, 1);
  const gits = ['warning git-lock', 'note git-lock'];
  expect(await named(repo)).toEqual([...Array(3).fill('warning lock-stale'), ...gits]);
  expect(await named(repo, '--repair')).toEqual(gits);
  expect(fs.readdirSync(locks).sort()).toEqual(['mirror', `saving.${living}`]);
});
