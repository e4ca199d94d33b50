// Only Paceline's: those that the journal names, and what lies in its work folder. The user's own are not judged.
import fs from 'node:fs';
import path from 'node:path';
import { isInUse, listWorktrees, removeWorktree, type Worktree } from '../git/worktrees.ts';
import { realPath } from '../guard/disk.ts';
import { isHeld } from '../journal/lock.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { removeReviewCopy } from '../review/copy.ts';
import type { Claim } from '../sprint/events.ts';
import { isMerged, isOpen, progressOf, type Sprint } from '../sprint/state.ts';
import { removeSpentWorktree } from '../task/clean-up.ts';
import { removeCleanCheckout } from '../verify/checkout.ts';
import { type Problem, quoted, REPAIR, type Result, skipped } from './check.ts';
import { foldersIn } from './folders.ts';
import type { Subject } from './subject.ts';

type Known = { sprint: Sprint; claim: Claim & { task: string } };

/** The folders that hold only a copy of a commit. Whoever uses them holds the sprint lock. */
const COPIES = new Map([
  ['verify', removeCleanCheckout],
  ['review', removeReviewCopy],
]);

const removal = (dir: string): string => `\`git worktree remove --force ${quoted(dir)}\``;

function gone(project: Project, { path: dir, branch }: Worktree): Problem {
  const problem = {
    rule: 'worktree-gone',
    severity: 'warning',
    message: `git lists the worktree ${dir}, whose folder is gone.`,
  } as const;
  const moved = path.join(project.repo.home, '.claude', 'worktrees', path.basename(dir));
  if (fs.existsSync(moved))
    return { ...problem, fix: `It moved with the repository. Run \`git worktree repair ${quoted(moved)}\`.` };
  // A detached HEAD may be all that keeps a commit.
  if (!branch)
    return {
      ...problem,
      fix: `Keep its commit, if \`git worktree list\` shows one that you need. Then run ${removal(dir)}.`,
    };
  const repair = async (): Promise<string> => {
    if (fs.existsSync(dir) || !(await removeWorktree(project.repo, dir))) throw new Refusal(`Run ${removal(dir)}.`);
    return `Took ${dir} off git's list of worktrees.`;
  };
  return { ...problem, fix: `${REPAIR}, which takes it off the list and keeps its branch.`, repair };
}

function spent(project: Project, { sprint, claim }: Known): Problem {
  const { task, worktree: dir } = claim;
  const repair = async (): Promise<string> => {
    if (!(await removeSpentWorktree(project, sprint, claim))) return `Removed the worktree of task ${task}.`;
    throw new Refusal(`It may hold work that no branch has. Save what you need, then run ${removal(dir)}.`);
  };
  const why = isOpen(sprint) ? `task ${task} has merged` : `sprint ${sprint.number} has ended`;
  const fix = `${REPAIR}, which removes it unless it holds unsaved work.`;
  return { rule: 'worktree-stale', severity: 'warning', message: `${dir} is still there, and ${why}.`, fix, repair };
}

function spareCopy(project: Project, dir: string, remove: (project: Project) => Promise<void>): Problem {
  const work = async (): Promise<string> => {
    if (project.findSprint() && fs.existsSync(dir)) throw new Refusal('A sprint is using it now.');
    await remove(project);
    return `Removed ${dir}, which was only a copy.`;
  };
  const isThere = fs.existsSync(dir);
  return {
    rule: isThere ? 'worktree-stale' : 'worktree-gone',
    severity: 'warning',
    message: isThere
      ? `${dir} is still there, and no sprint is open.`
      : `git lists the worktree ${dir}, whose folder is gone.`,
    fix: `${REPAIR}, which removes it.`,
    repair: () => project.lock('sprint', work, project.signal),
  };
}

function unknown(dir: string, isListed: boolean): Problem {
  const message = `${dir} is in Paceline's work folder, and is no task's worktree.`;
  const fix = `Save what you need from it, then ${isListed ? `run ${removal(dir)}` : 'delete it'}.`;
  return { rule: 'folder-unknown', severity: 'warning', message, fix };
}

export async function checkWorktrees({ project, sprints }: Subject): Promise<Result> {
  if (!project || !sprints) return skipped(project ? 'the journal' : 'a repository');
  const workDir = realPath(project.workDir);
  const folders = foldersIn(workDir);
  const listed = new Map((await listWorktrees(project.repo)).map((each) => [each.path, each]));
  // The journal names a worktree before it is made, so it is read last.
  const known = new Map<string, Known>();
  for (const sprint of project.journal.read().values())
    for (const [dir, claim] of sprint.worktrees) known.set(dir, { sprint, claim });

  const judge = (dir: string): Problem | false => {
    const [worktree, owner] = [listed.get(dir), known.get(dir)];
    const isInWorkDir = path.dirname(dir) === workDir;
    const isThere = fs.existsSync(dir);
    const removeCopy = isInWorkDir && COPIES.get(path.basename(dir));
    if (removeCopy) {
      const isNeeded = isHeld(project.lockPath('sprint')) || (isThere && project.findSprint() !== undefined);
      return !isNeeded && spareCopy(project, dir, removeCopy);
    }
    if (!owner && !isInWorkDir) return false;
    const isClaimed =
      owner && isOpen(owner.sprint) && progressOf(owner.sprint, owner.claim.task).claim?.worktree === dir;
    if (isClaimed || (worktree && isInUse(worktree))) return false;
    if (!isThere) return worktree !== undefined && gone(project, worktree);
    if (!owner || !worktree) return unknown(dir, worktree !== undefined);
    return (!isOpen(owner.sprint) || isMerged(owner.sprint, owner.claim.task)) && spent(project, owner);
  };
  const problems = [...new Set([...listed.keys(), ...folders])].flatMap((dir) => judge(dir) || []);
  return { summary: problems.length === 0 ? 'none is stale' : `${problems.length} to look at`, problems };
}
