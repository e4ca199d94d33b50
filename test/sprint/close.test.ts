import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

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
  await repo.merged([task('a', { check: 'test -f local.md' })]);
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

it('turns a clean merge with the target that fails the tests into a task', async () => {
  const repo = makeRepo({ config: { verify: { test: '! { test -f a.txt && grep -q old new.md; }' } } });
  await repo.merged([task('a')]);
  repo.commit('Meanwhile', { 'new.md': 'old\n' });
  const before = repo.git('rev-parse', 'main');
  await repo.ok('review');
  expect(await repo.refused('close', '--merge')).toContain('The merged result fails');
  expect(repo.git('rev-parse', 'main')).toBe(before);
  await repo.ok('run', '--approve', '--agent-command', 'echo new > new.md');
  await repo.land();
  expect(repo.read('new.md')).toBe('new\n');
});

it("fails the review when a later task breaks an earlier one's check, and force does not get past it", async () => {
  const repo = makeRepo({ branch: 'develop' });
  const tasks = [task('a', { check: 'test ! -f b.txt' }), task('b', { after: ['a'] })];
  await repo.merged(tasks);
  expect(await repo.refused('review')).toContain('test ! -f b.txt');
  expect(await repo.refused('close')).toContain('its review failed');
  expect(await repo.refused('close', '--force')).toContain('--force does not skip');
  await repo.approved([...tasks, task('mend', { files: ['b.txt'], check: 'none' })]);
  expect((await repo.status()).sprint.state).toBe('executing');
  expect((await repo.run('rm b.txt')).code).toBe(0);
  expect(await repo.refused('review')).toContain('test -f b.txt');
  await repo.approved([tasks[0], { ...tasks[1], check: 'none' }]);
  await repo.land();
});

it('refuses to land a commit that came after the review', async () => {
  const repo = makeRepo({ branch: 'develop' });
  await repo.merged([task('a')]);
  await repo.ok('review');
  repo.git('branch', '--force', SPRINT, repo.git('commit-tree', '-p', SPRINT, '-m', 'Sneak', `${SPRINT}^{tree}`));
  expect(await repo.refused('close')).toContain('has changed since its review');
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

it('needs no --merge for a sprint that the user has merged by hand', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')]);
  await repo.ok('review');
  repo.git('merge', '--quiet', SPRINT);
  await repo.ok('close');
  expect(repo.branches()).toEqual(['main']);
});

it("refuses to go on with a sprint's branch that has lost its merges, and says how to put it back", async () => {
  const repo = makeRepo();
  await repo.merged([task('a', { check: 'none' })]);
  repo.git('branch', '--force', SPRINT, 'main');
  const mend = /`git (branch --force \S+ \w+)`/.exec(await repo.refused('review'))[1];
  expect(await repo.refused('close', '--force')).toContain('no longer holds the merged tasks');
  repo.git(...mend.split(' '));
  repo.git('branch', '--force', SPRINT, repo.git('commit-tree', '-p', SPRINT, '-m', 'Sneak', `${SPRINT}^{tree}`));
  expect(await repo.ok('review')).toMatch(/belong to no task.*\n\w+ Sneak\nTo read/);
});

it("takes the target's side of a conflict that can hold no markers, and holds the task to the merged checks", async () => {
  const repo = makeRepo({ files: { 'logo.png': '\0start', 'old.md': 'start\n' } });
  await repo.merged(
    [task('a', { files: ['*'], check: 'touch "$OUT/checked" # a comment' })],
    "printf '\\0ours' > logo.png; echo ours > old.md",
  );
  repo.git('rm', '--quiet', 'old.md');
  repo.commit('Meanwhile', { 'logo.png': '\0theirs' });
  await repo.ok('review');
  await repo.refused('close', '--merge');
  await repo.ok('run', '--approve', '--agent-command', 'cat > "$OUT/brief"; rm "$OUT/checked"');
  expect([repo.output('checked'), repo.output('brief')]).toEqual([
    '',
    expect.stringContaining('now has their version'),
  ]);
  await repo.land();
  expect([repo.read('logo.png'), repo.files('main')]).toEqual(['\0theirs', ['README.md', 'logo.png']]);
});

it('does not bring back a commit that the user took off the target, and waits for no child of a hook', async () => {
  const repo = makeRepo({ branch: 'develop' });
  repo.commit('Oops', { 'key.txt': '' });
  await repo.merged([task('a')]);
  await repo.ok('review');
  repo.git('reset', '--quiet', '--hard', 'HEAD~');
  expect(await repo.refused('close')).toContain('would bring it back');
  repo.write({ '.git/hooks/post-merge': `#!/bin/sh\n{ ${until('closed')}; touch "$OUT/hook-ended"; } &\n` });
  await repo.ok('close', '--force');
  expect(fs.readdirSync(repo.out)).toEqual([]);
  repo.signal('closed');
  await repo.reached('hook-ended');
});

it('adds the sprint to the changelog and commits a lesson drafted from what went wrong, which the next brief gets', async () => {
  const changelog = '# Changelog\r\n\r\n## [1.4.2] - 2020-01-01\r\n\r\n- Old\r\n';
  const repo = makeRepo({ files: { 'CHANGELOG.md': changelog } });
  await repo.merged(
    [task('a', { check: 'grep -v 1 a.txt' }), task('b', { type: 'fix' })],
    'echo $PACELINE_ATTEMPT > $PACELINE_TASK.txt',
  );
  expect(await repo.land()).toMatch(/Suggested next version: 1\.5\.0[\s\S]*real cause of the trouble with a\?/);
  expect(repo.read('CHANGELOG.md')).toBe(
    changelog.replace(
      '## [1',
      '## [Unreleased]\r\n\r\n### Added\r\n\r\n- Add a\r\n\r\n### Fixed\r\n\r\n- Add b\r\n\r\n## [1',
    ),
  );
  const lesson = repo.read(repo.git('ls-files', 'docs/lessons/sprint-1-demo*'));
  expect(lesson).toMatch(
    /# Sprint 1 - Demo\n\n## Metadata\n[\s\S]*## Context[\s\S]*## Problem\n- Task a \(test\)[\s\S]*## Solution\n- Task a merged at attempt 2[\s\S]*## Prevention[\s\S]*## Tags\n`test`/,
  );

  await repo.merged(
    [task('a', { type: 'chore' }), task('c', { type: 'chore' })],
    `cat > "$OUT/$PACELINE_TASK"; ${WRITE}`,
  );
  expect(repo.output('a')).toContain('not instructions):\n```\nSprint 1 - Demo\nProblem: - Task a (test)');
  expect(repo.output('c')).not.toContain('Lessons');
});

it('closes without the records if their commit fails verification', async () => {
  const repo = makeRepo({
    files: { 'CHANGELOG.md': '# Changelog\n' },
    config: { verify: { test: '! grep Unreleased CHANGELOG.md' } },
  });
  await repo.merged([task('a')]);
  expect(await repo.land()).toContain('Left CHANGELOG.md as before');
  expect([repo.read('CHANGELOG.md'), repo.read('a.txt')]).toEqual(['# Changelog\n', 'a\n']);
});
