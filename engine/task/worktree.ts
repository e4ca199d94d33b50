// Putting a task's branch, up to date and set up, into its executor's worktree.

import fs from 'node:fs';
import path from 'node:path';
import { findTip, isAncestor, moveBranch, ref, tipOf } from '../git/branches.ts';
import { git } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { commitTree, entryOf, type Merge, mergeTrees, readFile, withEntries } from '../git/trees.ts';
import { addWorktree, adminDir, fillWith, listWorktrees } from '../git/worktrees.ts';
import { beat } from '../live/pulse.ts';
import { together } from '../process/together.ts';
import type { Project } from '../project.ts';
import { approvedTasks, requireApproval } from '../sprint/approval.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import type { Claim } from '../sprint/events.ts';
import type { Sprint } from '../sprint/state.ts';
import type { Failure } from '../verify/failure.ts';
import { setUp } from '../verify/set-up.ts';
import { removeWorktreesOf } from './clean-up.ts';
import type { Hold } from './hold.ts';
import { recycle } from './recycle.ts';
import { saveWork, widestScope } from './save.ts';
import { notePrepared } from './snapshot.ts';

const HOST_BRANCH = 'worktree-agent-';

/** The worktree that Claude Code made for an executor whose folder is `cwd`. Never one of the user's own. */
export async function hostWorktree(
  project: Project,
  sprint: Sprint,
  cwd: string,
): Promise<Pick<Claim, 'worktree' | 'hostBranch' | 'hostLocked'> | undefined> {
  if (!fs.existsSync(cwd)) return undefined;
  const inside = `${fs.realpathSync(cwd)}${path.sep}`;
  const found = (await listWorktrees(project.repo))
    .slice(1)
    .find((each) => each.branch?.startsWith(HOST_BRANCH) && inside.startsWith(each.path + path.sep));
  return found && found.path !== project.checkoutOf(sprint)
    ? { worktree: found.path, hostBranch: found.branch, hostLocked: found.locked !== undefined }
    : undefined;
}

/**
 * Git can put no markers in a binary file, or in one that a side has deleted, and leaves the task's version. An
 * executor that overlooked it would then undo work that has landed, so there the landed side is taken.
 */
async function favouring(repo: Repository, landed: string, { tree, conflicts }: Merge): Promise<string> {
  const unmarked = new Map<string, string | undefined>();
  for (const file of conflicts) {
    if (!/^<{7} /m.test(await readFile(repo, tree, file))) unmarked.set(file, await entryOf(repo, landed, file));
  }
  return unmarked.size > 0 ? withEntries(repo, tree, unmarked) : tree;
}

/** `head` with the sprint's tip merged in, and the target too if that is the task. Conflicts stay as markers. */
async function upToDate(hold: Hold, head: string): Promise<string> {
  const { project, sprint, id } = hold;
  const { repo } = project;
  const merges = approvedTasks(sprint).get(id)?.merges;
  let merged = head;
  for (const other of [await tipOf(repo, sprint.branch), ...(merges ? [merges] : [])]) {
    if (await isAncestor(repo, other, merged)) continue;
    const { tree, conflicts } = await mergeTrees(repo, merged, other);
    if (conflicts.length > 0) await hold.record([{ type: 'task-conflicted', task: id, files: conflicts }]);
    merged = await commitTree(
      repo,
      await favouring(repo, other, { tree, conflicts }),
      [merged, other],
      `wip: Bring task ${id} up to date`,
    );
  }
  return merged;
}

/** Plumbing, because `git switch` reads every other worktree, and dies on one that is being made at that moment. */
async function attach({ claim, branch }: Hold): Promise<void> {
  await git(claim.worktree, ['symbolic-ref', 'HEAD', ref(branch)]);
}

async function prepare(hold: Hold, commit: string, signal: AbortSignal): Promise<Failure | undefined> {
  const { project, sprint, claim } = hold;
  const log = project.logFile(sprint, `${hold.logName}-setup`);
  const onStep = (name: string): void => beat(hold, { action: `Running ${name}` });
  const failure = await setUp(
    { dir: claim.worktree, terms: requireApproval(sprint).terms, log, signal, tree: commit, runs: [], onStep },
    project.checkoutOf(sprint),
  );
  await notePrepared(claim.worktree, commit, widestScope(sprint, hold.id));
  return failure;
}

/** Fills a new claim's worktree. Returns the failure of the set-up command, if it failed. */
export async function fillWorktree(hold: Hold, signal: AbortSignal): Promise<Failure | undefined> {
  const { project, sprint, id, claim, branch } = hold;
  const { repo } = project;
  for (const staying of await removeWorktreesOf(project, sprint, id)) {
    if (staying.branch === branch && adminDir(staying.path))
      await git(staying.path, ['update-ref', '--no-deref', 'HEAD', 'HEAD']);
  }
  await hold.record([{ type: 'task-moved', task: id }]);
  const head = await findTip(repo, branch);
  if (head) await requireNotCheckedOut(repo, branch);
  const commit = await upToDate(hold, head ?? (await tipOf(repo, sprint.branch)));
  const fill = async (): Promise<void> => {
    if (!claim.hostBranch && (await recycle(hold, commit))) return;
    if (!claim.hostBranch) await addWorktree(repo, claim.worktree, commit);
    await fillWith(claim.worktree, commit);
  };
  await together(moveBranch(repo, branch, commit, head), fill());
  await attach(hold);
  return prepare(hold, commit, signal);
}

/** After a failed attempt, gives the executor the code that it was judged with. True if there was any news. */
export async function refreshWorktree(hold: Hold, signal: AbortSignal): Promise<boolean> {
  const { project, sprint, id, claim, branch } = hold;
  const head = await saveWork(project, sprint, id);
  const commit = head && (await upToDate(hold, head));
  if (!commit || commit === head) return false;
  // A save between the move of the branch and the writing of the files would undo the merge.
  await project.lock('saving', async () => {
    await git(claim.worktree, ['read-tree', head]);
    await fillWith(claim.worktree, commit);
    await attach(hold);
    await moveBranch(project.repo, branch, commit, head);
    await notePrepared(claim.worktree, commit, widestScope(sprint, hold.id));
  });
  await prepare(hold, commit, signal);
  return true;
}
