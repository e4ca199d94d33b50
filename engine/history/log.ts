import { entries, git, gitFailure, tryGit } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { paced } from '../process/pace.ts';

export interface Change {
  file: string;
  /** Its path before the commit, if the commit renamed it. */
  from?: string;
}

export interface Commit {
  subject: string;
  changes: Change[];
}

const MOST_COMMITS = 1000;
/** Looking for renames that also edit the file is quadratic, so git gives it up past this many files in a commit. */
const RENAME_LIMIT = 50;
/** A partial clone fetches whatever git finds missing. The second setting stops a git too old to know the first. */
const OFFLINE = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };

async function isPartialClone(home: string): Promise<boolean> {
  const keys = '^(remote\\..*\\.promisor|extensions\\.partialclone)$';
  return (await tryGit(home, ['config', '--get-regexp', keys])).code === 0;
}

/** A subject follows a slash, with which no status begins. A path is known by its place, so it may be anything. */
const RECORD = /\/([^\0]*)\0|R\d+\0([^\0]+)\0([^\0]+)\0|[A-Z]\0([^\0]+)\0/g;

async function parse(output: string): Promise<Commit[]> {
  const commits: Commit[] = [];
  await paced(output.matchAll(RECORD), ([, subject, from, to, file = to ?? '']) => {
    if (subject === undefined) commits.at(-1)?.changes.push({ file, from });
    else commits.push({ subject, changes: [] });
  });
  return commits;
}

/**
 * Newest first, without merges or a commit that has no parent, such as the edge of a shallow clone.
 * It uses plumbing, since `git log` heeds many of the user's settings.
 */
export async function readCommits({ home }: Repository, commit: string): Promise<Commit[]> {
  const [ids, isPartial] = await Promise.all([
    git(home, ['rev-list', '--no-merges', `--max-count=${MOST_COMMITS}`, commit, '--'], { env: OFFLINE }),
    isPartialClone(home),
  ]);
  // Only an exact rename can be told without the files' contents.
  const renames = isPartial ? ['-M100%'] : ['-M', `-l${RENAME_LIMIT}`];
  const args = ['diff-tree', '--stdin', '-r', '-z', '--name-status', '--encoding=UTF-8', '--format=/%s', ...renames];
  const result = await tryGit(home, args, { env: OFFLINE, input: `${ids}\n` });
  // Git stops at the first tree that a partial clone lacks. What it printed until then is still the recent history.
  if (result.code !== 0 && !isPartial) throw gitFailure(args, result);
  return parse(result.stdout);
}

/** Empty if a partial clone lacks the commit's trees. */
export async function readPaths({ home }: Repository, commit: string): Promise<string[]> {
  const args = ['ls-tree', '-r', '-z', '--name-only', '--full-tree', commit];
  return entries((await tryGit(home, args, { env: OFFLINE })).stdout);
}

export function resolveCommit({ home }: Repository, name: string): Promise<string> {
  return git(home, ['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`], { env: OFFLINE });
}
