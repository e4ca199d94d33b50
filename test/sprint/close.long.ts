import path from 'node:path';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

it('refuses each command out of order with the one to run instead', async () => {
  const repo = makeRepo({ branch: 'develop' });
  expect(await repo.refused('approve')).toContain('`paceline plan submit FILE`');
  await repo.approved([task('a')]);
  expect(await repo.refused('review')).toContain('`paceline run');
  await repo.run();
  expect(await repo.refused('close')).toContain('`paceline review`');
  expect((await repo.status()).sprint.state).toBe('executing');
  await repo.ok('review');
  expect(await repo.refused('run', '--agent-command', 'true')).toContain('`paceline close`');
  await repo.ok('close');
  expect(repo.read('a.txt')).toBe('a\n');
  expect(await repo.status()).toMatchObject({ sprint: null, tasks: [] });
  expect(await repo.submit([task('b')])).toContain('sprint/2-demo');
});

it('merges into main, the only branch, only when asked, and leaves nothing behind', async () => {
  const repo = makeRepo();
  await repo.merged([task('a'), task('b', { type: 'fix', after: ['a'] })]);
  await repo.ok('review');
  expect(await repo.refused('close')).toContain('`paceline close --merge`');
  expect((await repo.status()).sprint.state).toBe('reviewing');
  expect(repo.files('main')).toEqual(['README.md']);
  await repo.ok('close', '--merge');
  expect(repo.git('log', '--first-parent', '--format=%s').split('\n')).toEqual([
    'Merge local#2: Add b',
    'Merge local#1: Add a',
    'Start',
  ]);
  expect(repo.git('log', '--no-merges', '--topo-order', '--format=%B')).toBe('fix: Add b\n\nfeat: Add a\n\nStart');
  expect([repo.branches(), repo.worktrees(), repo.git('status', '--porcelain')]).toEqual([['main'], [repo.repo], '']);
});

it("treats trunk as production where it is the remote's default, and includes local commits", async () => {
  const repo = makeRepo({ branch: 'trunk' });
  const remote = path.join(repo.dir, 'remote.git');
  repo.git('clone', '--quiet', '--bare', '.', remote);
  repo.git('remote', 'add', 'origin', remote);
  repo.git('fetch', '--quiet');
  repo.git('remote', 'set-head', 'origin', 'trunk');
  repo.commit('Not pushed', { 'local.md': '' });
  await repo.merged([task('a', { check: 'cat local.md a.txt' })]);
  await repo.ok('review');
  expect(await repo.refused('close')).toContain('trunk is a production branch');
  await repo.ok('close', '--merge');
  expect(repo.files('trunk')).toEqual(['README.md', 'a.txt', 'local.md']);
  expect(repo.git('--git-dir', remote, 'log', '--all', '--format=%s')).toBe('Start');
});

it('verifies the merge with a target that has moved on, and lands it though the user is elsewhere', async () => {
  const repo = makeRepo({ config: { verify: { test: 'ls >> "$OUT/tested"' } } });
  await repo.merged([task('a')]);
  repo.commit('Meanwhile', { 'new.md': '' });
  repo.git('switch', '--quiet', '-c', 'elsewhere');
  await repo.land();
  expect(repo.files('main')).toEqual(['README.md', 'a.txt', 'new.md']);
  expect(repo.output('tested')).toMatch(/a.txt\nnew.md\n$/);
  expect([repo.git('branch', '--show-current'), repo.git('status', '--porcelain')]).toEqual(['elsewhere', '']);
});

it('turns a conflict with the target into a task, which needs approval and gets the markers', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')]);
  repo.commit('Meanwhile', { 'a.txt': 'theirs\n', 'new.md': '' });
  await repo.ok('review');
  expect(await repo.refused('close', '--merge')).toContain('conflict in a.txt');
  expect((await repo.status()).sprint).toMatchObject({ state: 'executing', approved: false });

  const resolve = 'cp a.txt "$OUT/seen"; [ $PACELINE_ATTEMPT = 1 ] || echo both > a.txt';
  expect((await repo.run(resolve, '--approve')).stderr).toContain('conflict markers remain in a.txt');
  expect(repo.output('seen')).toMatch(/^<{7} .*\na\n={7}\ntheirs\n>{7} /);
  await repo.land();
  expect([repo.read('a.txt'), repo.files('main'), repo.branches()]).toEqual([
    'both\n',
    ['README.md', 'a.txt', 'new.md'],
    ['main'],
  ]);
  expect(repo.git('log', '-p', 'main')).not.toContain('<<<<<<<');
});

it("closes by force without a failed task, logs that, and keeps the task's branch", async () => {
  const repo = makeRepo({ branch: 'develop' });
  await repo.approved([task('a'), task('bad', { check: 'false' })]);
  await repo.run();
  expect(await repo.ok('close', '--force')).toContain('Branches kept: feat/2-add-bad');
  expect([repo.files('develop'), repo.git('show', 'feat/2-add-bad:bad.txt')]).toEqual([['README.md', 'a.txt'], 'bad']);
  expect((await repo.tracker.listMilestones())[0].description).toMatch(/\d{4}-\d\d-\d\d: close was forced by Test/);
});

it('abandons a sprint, keeping every branch', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('bad', { check: 'false' })]);
  await repo.run(WRITE);
  await repo.ok('close', '--abandon');
  expect(repo.branches()).toEqual(['feat/1-add-a', 'feat/2-add-bad', 'main', SPRINT]);
  expect([repo.files('main'), repo.worktrees()]).toEqual([['README.md'], [repo.repo]]);
});

it('names --merge as the next step where the target needs it', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')]);
  await repo.ok('review');
  expect((await repo.status()).next).toBe('Merge it into main, a production branch, with `paceline close --merge`.');
});
