import { currentBranch, findTip, hasHeld, moveBranch } from '../git/branches.ts';
import { git, tryGit } from '../git/git.ts';
import { commitTree, treeOf } from '../git/trees.ts';
import { adminDir, listWorktrees } from '../git/worktrees.ts';
import { Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import { snapshot } from './snapshot.ts';

/** All that any plan, approved or not, lets the task change. For keeping work, the wider reading is the safer. */
export function widestScope(sprint: Sprint, id: string): Scope {
  const tasks = [...sprint.plan.tasks, ...(sprint.approval?.plan.tasks ?? [])].filter((task) => task.id === id);
  return new Scope([...tasks.flatMap((task) => task.files), ...progressOf(sprint, id).widened]);
}

/**
 * Commits what the task's latest worktree holds to the task's branch, and returns the branch's tip. No commit hook
 * runs, since keeping work must not depend on its being good. With `keepsIndex`, the caller sees to `updateIndex`.
 */
export function saveWork(
  project: Project,
  sprint: Sprint,
  id: string,
  keepsIndex = false,
): Promise<string | undefined> {
  const { repo } = project;
  return project.lock('saving', async () => {
    project.journal.read();
    const { branch, worktree } = progressOf(sprint, id);
    if (!branch) return undefined;
    const head = await findTip(repo, branch);
    if (!worktree || !sprint.worktrees.has(worktree)) return head;
    const [found, current] = await Promise.all([
      snapshot(worktree, widestScope(sprint, id)),
      currentBranch(worktree).catch(() => undefined),
    ]);
    if (!found || (head && found.tree === (await treeOf(repo, head)))) return head;
    const isOnBranch = current === branch;
    // A worktree that has left its branch may be older than the branch, which the user may even have checked out.
    const isTaken = async (): Promise<boolean> => (await listWorktrees(repo)).some((each) => each.branch === branch);
    if (!isOnBranch && ((await hasHeld(repo, branch, found.tree)) || (await isTaken()))) return head;
    const parent = head ?? (await git(worktree, ['rev-parse', 'HEAD']));
    const commit = await commitTree(repo, found.tree, [parent], `wip: Work on task ${id}`);
    await moveBranch(repo, branch, commit, head);
    if (isOnBranch && !keepsIndex) await tryGit(worktree, ['reset', '--quiet']);
    return commit;
  });
}

/** Makes `git status` in a worktree agree with its saved work. That is slow in a large repository, and a task that merges needs none. */
export function updateIndex(project: Project, worktree: string, branch: string): Promise<void> {
  return project.lock('saving', async () => {
    if (adminDir(worktree) && (await currentBranch(worktree)) === branch) await tryGit(worktree, ['reset', '--quiet']);
  });
}
