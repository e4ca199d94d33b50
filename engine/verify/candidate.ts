import { entries, git } from '../git/git.ts';
import { changedFiles } from '../git/trees.ts';
import type { Project } from '../project.ts';
import { checksOf } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { type Candidate, inspect, type Submission, scopeFailure } from './diff.ts';
import type { Failure } from './failure.ts';
import { type Bench, prove, runStep, setUp } from './steps.ts';
import { cleanCheckout } from './verify.ts';

const COMMIT = 'git commit --quiet --allow-empty --cleanup=whitespace --file=-';

async function stage({ dir }: Bench, { tree }: Candidate, merges?: string): Promise<void> {
  // Only gives the commit its second parent.
  if (merges)
    await git(dir, ['merge', '--quiet', '--strategy=ours', '--no-commit', '--no-ff', '--no-verify-signatures', merges]);
  await git(dir, ['read-tree', '--reset', '-u', tree]);
}

/** Commits what is staged as a person would, with the repository's hooks. */
export async function commitStaged(bench: Bench, message: string): Promise<Failure | undefined> {
  const { dir, terms } = bench;
  if (!terms.hooks) {
    await git(dir, COMMIT.split(' ').slice(1), { input: message });
    return undefined;
  }
  const unstaged = async (): Promise<string[]> => entries(await git(dir, ['diff', '-z', '--name-only']));
  const bySetup = new Set(await unstaged());
  const failure = await runStep(bench, { name: 'the commit', command: COMMIT, kind: 'build', input: message });
  if (failure?.kind === 'build')
    return { ...failure, message: "git or one of the repository's commit hooks refused the commit." };
  // A hook may edit files without staging them. What is tested must be what was committed.
  const byHooks = (await unstaged()).filter((file) => !bySetup.has(file));
  if (byHooks.length > 0) await git(dir, ['checkout-index', '--force', '-z', '--stdin'], { input: byHooks.join('\0') });
  return failure;
}

export interface Attempt {
  message: string;
  logName: string;
  signal: AbortSignal;
}

/**
 * Makes the task's work one commit on the sprint's tip, and proves that commit in the clean checkout. Earlier
 * attempts stay behind on the task's branch, so nothing that failed reaches the history. Needs the sprint lock.
 */
export async function verifyCandidate(
  project: Project,
  sprint: Sprint,
  submission: Submission,
  attempt: Attempt,
): Promise<{ commit: string; tree: string } | Failure> {
  const { task, files, tip } = submission;
  const candidate = await inspect(project.repo, submission);
  if ('kind' in candidate) return candidate;

  const bench = await cleanCheckout(project, sprint, tip, attempt.logName, attempt.signal);
  await stage(bench, candidate, task.merges);
  const uncommitted = (await setUp(bench, project.checkoutOf(sprint))) ?? (await commitStaged(bench, attempt.message));
  if (uncommitted) return uncommitted;

  const [commit = '', tree = ''] = (await git(bench.dir, ['rev-parse', 'HEAD', 'HEAD^{tree}'])).split('\n');
  const widenedByHook =
    tree === candidate.tree ? undefined : scopeFailure(files, await changedFiles(project.repo, candidate.start, tree));
  if (widenedByHook) return { kind: 'scope', message: `a commit hook ${widenedByHook.message}` };
  return (await prove(bench, checksOf(sprint, task))) ?? { commit, tree };
}
