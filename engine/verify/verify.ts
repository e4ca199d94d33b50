// The clean checkout in which everything is judged. Whoever uses it holds the sprint lock.
import fs from 'node:fs/promises';
import { git } from '../git/git.ts';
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
  return { dir, terms: requireApproval(sprint).terms, log, signal };
}

export async function verifyCommit(
  project: Project,
  sprint: Sprint,
  commit: string,
  logName: string,
  checks: readonly string[],
): Promise<Failure | undefined> {
  const bench = await cleanCheckout(project, sprint, commit, logName, project.signal);
  return (await setUp(bench, project.checkoutOf(sprint))) ?? prove(bench, checks);
}
