import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const NOTE =
  'echo "$(git rev-parse --git-dir) $(git branch --show-current) $(git status --porcelain --ignored)" >> "$OUT/seen"';

async function twoTasks(first, second = 'true') {
  const repo = makeRepo({ files: { '.gitignore': '*.tmp\n', 'shared.md': 'old\n' } });
  const tasks = [
    task('a', { files: ['a.txt', 'kept.tmp'] }),
    task('b', { after: ['a'], files: ['b.txt', 'shared.md'] }),
  ];
  await repo.merged(tasks, `${NOTE}; ${WRITE}; if [ $PACELINE_TASK = a ]; then ${first}; else ${second}; fi`);
  const [a, b] = repo
    .output('seen')
    .trim()
    .split('\n')
    .map((row) => row.trim().split(' '));
  return { repo, isReused: a[0] === b[0], seen: b.slice(1) };
}

it("gives the next task a merged one's worktree, with nothing left in it, and removes it at the end", async () => {
  const { repo, isReused, seen } = await twoTasks('touch junk.tmp', 'test -f a.txt && echo new > shared.md');
  expect([isReused, seen]).toEqual([true, ['feat/2-add-b']]);
  expect(repo.git('show', `${SPRINT}:shared.md`)).toBe('new');
  expect(repo.worktrees().filter((dir) => dir.includes('-add-'))).toEqual([]);
});

it('does not hand on one that holds work which no commit does', async () => {
  const { repo, isReused } = await twoTasks('echo mine > kept.tmp');
  expect(isReused).toBe(false);
  expect(repo.read(`${repo.worktrees().find((dir) => dir.includes('-add-a'))}/kept.tmp`)).toBe('mine\n');
});

it('does not hand on one whose index hides a file', async () => {
  const { repo, isReused } = await twoTasks('git update-index --skip-worktree shared.md', 'echo new > shared.md');
  expect([isReused, repo.git('show', `${SPRINT}:shared.md`)]).toEqual([false, 'new']);
});
