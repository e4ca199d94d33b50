// The clean checkout in which everything is judged. Whoever uses it holds the sprint lock.
import fs from 'node:fs/promises';
import { git } from '../git/git.ts';
import { treeOf } from '../git/trees.ts';
import { addWorktree, adminDir, removeWorktree, undoSparseness } from '../git/worktrees.ts';
import type { Project } from '../project.ts';
import { requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import type { Failure } from './failure.ts';
import { type Bench, prove, setUp } from './steps.ts';

const NAME = 'verify';

export async function removeCleanCheckout(project: Project): Promise<void> {
  const dir = project.workPath(NAME);
  await fs.rm(dir, { recursive: true, force: true });
  await removeWorktree(project.repo, dir);
}

async function reset(dir: string, commit: string): Promise<void> {
  await git(dir, ['update-ref', '--no-deref', 'HEAD', commit]);
  await git(dir, ['reset', '--quiet', '--hard']);
  await git(dir, ['clean', '--quiet', '-ffdx']);
}

/** Exactly the files of `commit`: nothing ignored, and nothing from an earlier run. */
export async function cleanCheckout(
  project: Project,
  sprint: Sprint,
  commit: string,
  logName: string,
  signal: AbortSignal,
): Promise<Bench> {
  const dir = project.workPath(NAME);
  const admin = adminDir(dir);
  // A lock here is a killed command's, as nobody else may be using this checkout.
  if (admin) await fs.rm(`${admin}/index.lock`, { force: true });
  else {
    await fs.rm(dir, { recursive: true, force: true });
    await addWorktree(project.repo, dir, commit);
    undoSparseness(dir);
  }
  await reset(dir, commit);
  const log = project.logFile(sprint, logName);
  await fs.rm(log, { force: true });
  const { terms, acceptBaseline } = requireApproval(sprint);
  const accepted = sprint.starts > 0 && sprint.suite?.command === terms.test ? sprint.suite?.known : undefined;
  return {
    dir,
    terms,
    log,
    signal,
    tree: await treeOf(project.repo, commit),
    runs: [],
    accepted,
    keepsGoing: acceptBaseline || accepted !== undefined,
  };
}

export async function verifyCommit(
  project: Project,
  sprint: Sprint,
  commit: string,
  logName: string,
  checks: readonly string[],
): Promise<{ failure?: Failure; bench: Bench }> {
  const bench = await cleanCheckout(project, sprint, commit, logName, project.signal);
  return { failure: (await setUp(bench, project.checkoutOf(sprint))) ?? (await prove(bench, checks)), bench };
}

/** The same checkout once more from nothing, with the files of `tree`. What runs there goes on the same record. */
export async function startOver(bench: Bench, commit: string, tree: string): Promise<Bench> {
  await reset(bench.dir, commit);
  await git(bench.dir, ['read-tree', '--reset', '-u', tree]);
  return { ...bench, tree };
}
