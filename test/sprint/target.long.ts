import fs from 'node:fs';
import { expect, it } from 'vitest';
import { task } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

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

it("takes the target's side of a conflict that can hold no markers, and holds the task to the merged checks", async () => {
  const repo = makeRepo({ files: { 'logo.png': '\0start', 'old.md': 'start\n' } });
  await repo.merged(
    [task('a', { type: 'chore', files: ['*'], check: 'touch "$OUT/checked" # a comment' })],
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

it("fails the review when a later task breaks an earlier one's check, and force does not get past it", async () => {
  const repo = makeRepo({ branch: 'develop' });
  const tasks = [task('a', { check: 'test ! -f b.txt && test -f a.txt' }), task('b', { after: ['a'] })];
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
