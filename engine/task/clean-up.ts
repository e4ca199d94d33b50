import { existsSync } from 'node:fs';
import fs from 'node:fs/promises';
import { deleteBranch, findTip, hasHeld, holdsNothingOfItsOwn } from '../git/branches.ts';
import { adminDir, isInUse, listWorktrees, removeWorktree, type Worktree } from '../git/worktrees.ts';
import type { Project } from '../project.ts';
import { removeReviewCopy } from '../review/copy.ts';
import type { Claim } from '../sprint/events.ts';
import { isMerged, isOpen, progressOf, type Sprint } from '../sprint/state.ts';
import { removeCleanCheckout } from '../verify/checkout.ts';
import { saveWork, widestScope } from './save.ts';
import { snapshot } from './snapshot.ts';

/** What clean-up left, because it is in use or holds work that is not merged. */
export interface Kept {
  branches: string[];
  worktrees: string[];
}

/** Whether the task's branch has all the work that the worktree has. */
export async function holdsNoMore({ repo }: Project, sprint: Sprint, id: string, worktree: string): Promise<boolean> {
  // Without its link to the repository, nobody can tell what a folder holds.
  if (!adminDir(worktree)) return !existsSync(worktree);
  const found = await snapshot(worktree, widestScope(sprint, id));
  if (!found) return true;
  return found.whole && hasHeld(repo, progressOf(sprint, id).branch ?? '', found.tree);
}

/** Returns the worktree if it has to stay. */
async function removeIfSpent(
  project: Project,
  sprint: Sprint,
  { task, worktree, hostBranch }: Claim & { task: string },
): Promise<Worktree | undefined> {
  const { repo } = project;
  project.journal.read();
  if (!sprint.worktrees.has(worktree)) return undefined;
  const found = (await listWorktrees(repo)).find(({ path }) => path === worktree);
  if (found) {
    const isSpent = !isInUse(found) && (await holdsNoMore(project, sprint, task, worktree));
    if (!isSpent || !(await removeWorktree(repo, worktree))) return found;
  }
  if (hostBranch && (await findTip(repo, hostBranch)) && (await holdsNothingOfItsOwn(repo, hostBranch))) {
    await deleteBranch(repo, hostBranch);
  }
  await project.record(sprint, [{ type: 'worktree-removed', worktree }]);
  return undefined;
}

/** Removes a worktree only if it is not in use, and the task's branch has its work already. Returns it if it stays. */
export function removeSpentWorktree(
  project: Project,
  sprint: Sprint,
  claim: Claim & { task: string },
): Promise<Worktree | undefined> {
  return project.lock('saving', () => removeIfSpent(project, sprint, claim));
}

/** Removes the worktrees of a task that no executor holds, after committing their work. Returns those that stay. */
export async function removeWorktreesOf(project: Project, sprint: Sprint, id: string): Promise<Worktree[]> {
  const current = progressOf(sprint, id).claim?.worktree;
  const earlier = [...sprint.worktrees.values()].filter(({ task, worktree }) => task === id && worktree !== current);
  const staying: Worktree[] = [];
  for (const claim of earlier) {
    const remove = (): Promise<Worktree | undefined> => removeSpentWorktree(project, sprint, claim);
    const stays = (await remove()) && (await saveWork(project, sprint, id).then(remove));
    if (stays) staying.push(stays);
  }
  return staying;
}

/** The worktrees of the engine's own making whose tasks have merged. */
export const spareWorktrees = (sprint: Sprint): (Claim & { task: string })[] =>
  [...sprint.worktrees.values()].filter(({ task, hostBranch }) => !hostBranch && isMerged(sprint, task));

/** Removes the worktrees of merged tasks, so that a long sprint does not fill the disk, but for `spares` to be used again. */
export async function cleanUpMerged(project: Project, sprint: Sprint, spares = 0): Promise<void> {
  const ids = new Set([...sprint.worktrees.values()].map(({ task }) => task));
  for (const { task } of spareWorktrees(sprint).reverse().slice(0, spares)) ids.delete(task);
  for (const id of ids) if (isMerged(sprint, id)) await removeWorktreesOf(project, sprint, id);
}

/** Removes the worktrees that ended sprints have left, and returns the paths of those that stay. */
export async function removeEndedWorktrees(project: Project): Promise<string[]> {
  const staying: Worktree[] = [];
  for (const sprint of project.journal
    .read()
    .unsettled()
    .filter((each) => !isOpen(each))) {
    const ids = new Set([...sprint.worktrees.values()].map(({ task }) => task));
    for (const id of ids) staying.push(...(await removeWorktreesOf(project, sprint, id)));
  }
  return staying.map(({ path }) => path);
}

/** A task's branch goes only if the sprint landed, and the branch holds nothing beyond what was merged. */
export async function cleanUpClosed(project: Project, sprint: Sprint): Promise<Kept> {
  const { repo } = project;
  const kept: Kept = { branches: [], worktrees: await removeEndedWorktrees(project) };
  await removeCleanCheckout(project);
  await removeReviewCopy(project);
  await fs.rmdir(project.workDir).catch(() => {});
  for (const { branch, landing, status } of sprint.progress.values()) {
    const tip = branch && (await findTip(repo, branch));
    if (!branch || !tip) continue;
    const spent = (status === 'merged' && tip === landing?.head) || (await holdsNothingOfItsOwn(repo, branch));
    if (!(sprint.state === 'closed' && spent && (await deleteBranch(repo, branch)))) kept.branches.push(branch);
  }
  return kept;
}
