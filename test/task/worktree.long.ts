import fs from 'node:fs';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

it('installs dependencies and copies the listed ignored files, with the commands that it detects', async () => {
  const repo = makeRepo({
    config: { worktree: { copy: ['.env', 'config/*.local'] } },
    files: {
      '.gitignore': '.env\n*.local\n*.key\n',
      'package.json': JSON.stringify({
        dependencies: { dep: 'file:dep' },
        scripts: { test: 'node -r dep -e 0 && cat .env' },
      }),
      'dep/package.json': '{"name": "dep", "version": "1.0.0"}',
      'dep/index.js': '',
    },
  });
  repo.write({ '.env': 'A=1', 'config/db.local': '', 'private.key': '' });
  await repo.merged(
    [task('a', { files: ['**'] })],
    `node -r dep -e 0 && test -f .env -a -f config/db.local -a ! -f private.key && ${WRITE}`,
  );
  expect(repo.git('diff', '--name-only', 'main', SPRINT)).toBe('a.txt');
});

it('counts nothing that set-up made as work, even if the agent commits it, unless the task changes it in scope', async () => {
  const setup =
    'mkdir -p gen; echo made > gen/a; [ -f lock ] || echo made > lock; echo made > stamp; echo made >> README.md';
  const repo = makeRepo({ config: { verify: { setup } } });
  const agent =
    '[ $PACELINE_ATTEMPT = 1 ] && exit; echo mine | tee lock gen/mine gen/cache; git add -A; git commit -qm Mine';
  await repo.approved([task('a', { files: ['lock', 'gen/mine', 'stamp'], check: 'none' })]);
  expect((await repo.run(agent)).stderr).toContain('sent back, no-changes');
  expect(repo.git('diff', '--name-only', 'main', SPRINT)).toBe('gen/mine\nlock');
});

it('stops a task whose set-up fails, with no agent started and no attempt used', async () => {
  const repo = makeRepo({ config: { verify: { setup: 'mkdir "$OUT/once"' } } });
  await repo.approved([task('a')]);
  expect((await repo.run('touch "$OUT/ran"')).code).toBe(1);
  expect((await repo.tasks()).a).toMatchObject({
    state: 'stopped',
    attempts: 0,
    reason: expect.stringMatching(/^environment: the set-up/),
  });
  expect(fs.readdirSync(repo.out)).toEqual(['once']);
});

it('makes eight worktrees at once, for two drivers that never take the same task', async () => {
  const repo = makeRepo({ config: { parallel: 8 } });
  const ids = [...'abcdefgh'];
  await repo.approved(ids.map((id) => task(id)));
  const agent = `echo $PACELINE_TASK >> "$OUT/runs"; touch "$OUT/$PACELINE_TASK"; ${ids.map(until).join('; ')}; ${WRITE}`;
  const results = await Promise.all([repo.run(agent), repo.run(agent)]);
  expect(
    results.map(({ code }) => code),
    results.map(({ all }) => all).join(),
  ).toEqual([0, 0]);
  expect(repo.output('runs').trim().split('\n').sort()).toEqual(ids);
  expect(repo.git('rev-list', '--count', '--merges', SPRINT)).toBe('8');
});

it('never runs two tasks together whose globs can overlap', async () => {
  const repo = makeRepo();
  const tasks = [task('a', { files: ['a*.txt'] }), task('b', { files: ['*b.txt'] })];
  await repo.merged(tasks, `ls > "$OUT/$PACELINE_TASK"; ${WRITE}`);
  expect(repo.output('b')).toContain('a.txt');
});

it('keeps a worktree that holds a repository of its own', async () => {
  const repo = makeRepo();
  await repo.merged([task('a')], `${WRITE}; git init -q nested; echo work > nested/file`);
  expect(await repo.land()).toContain('Worktrees kept');
  expect(repo.read(`${repo.worktrees()[1]}/nested/file`)).toBe('work\n');
});

it('leaves out a cache that git does not ignore, and keeps a fixture of the same name that the task lists', async () => {
  const repo = makeRepo();
  await repo.merged(
    [task('a', { files: ['test/node_modules/'], check: 'none' })],
    'mkdir -p __pycache__ test/node_modules; touch __pycache__/x test/node_modules/y',
  );
  expect(repo.files(SPRINT)).toEqual(['README.md', 'test/node_modules/y']);
});

it("tests the whole commit although the user's checkout is sparse", async () => {
  const repo = makeRepo({ files: { 'app/a': '', 'lib/b': '' } });
  repo.git('sparse-checkout', 'set', 'app');
  await repo.merged([task('a', { files: ['lib/b'], check: 'grep x lib/b' })], 'test -f lib/b && echo x > lib/b');
  expect(fs.readdirSync(repo.repo)).not.toContain('lib');
});

it('commits an ignored file that the task lists only if it was added by force, and otherwise keeps its worktree', async () => {
  const repo = makeRepo({ files: { '.gitignore': '.env*\n' } });
  await repo.merged(
    [task('a', { files: ['a.txt', '.env.example', '.env'] })],
    `${WRITE}; touch .env .env.example; git add -f .env.example`,
  );
  expect(await repo.land()).toContain('Worktrees kept');
  expect(repo.files('main')).toEqual(['.env.example', '.gitignore', 'README.md', 'a.txt']);
});

it("keeps a fix that the user commits on a task's branch, which its worktree has left", async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: 'grep fixed a.txt' })]);
  await repo.run(`git switch -q --detach; ${WRITE}`);
  repo.git('switch', '--quiet', 'feat/1-add-a');
  repo.commit('Fix', { 'a.txt': 'fixed' });
  await repo.ok('task', 'a', 'defer');
  expect(repo.git('status', '--porcelain')).toBe('');
  repo.git('switch', '--quiet', 'main');
  await repo.ok('task', 'a', 'retry');
  expect((await repo.run('true')).code).toBe(0);
});
