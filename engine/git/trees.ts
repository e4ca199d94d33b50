// Merges and commits made in the object store alone, with no checkout to disturb.

import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { isObjectId } from './branches.ts';
import { entries, git, gitFailure, tryGit } from './git.ts';
import type { Repository } from './repository.ts';

export interface Merge {
  /** Holds conflict markers if there are conflicts. */
  tree: string;
  conflicts: string[];
}

export async function mergeTrees({ home }: Repository, ours: string, theirs: string): Promise<Merge> {
  const args = ['merge-tree', '--write-tree', '--name-only', '--no-messages', '-z', ours, theirs];
  const result = await tryGit(home, args);
  const [tree, ...conflicts] = entries(result.stdout);
  if (!tree || (result.code !== 0 && result.code !== 1)) throw gitFailure(args, result);
  return { tree, conflicts: [...new Set(conflicts)] };
}

/** A rename counts as both of its paths. */
export async function changedFiles({ home }: Repository, from: string, to: string): Promise<string[]> {
  return entries(await git(home, ['diff-tree', '-r', '-z', '--name-only', '--no-renames', from, to]));
}

/** The trees of the latest commits, which cannot change. */
const trees = new Map<string, string>();
const MOST_TREES = 1000;

function remember(commit: string, tree: string): void {
  if (trees.size >= MOST_TREES) trees.clear();
  if (isObjectId(commit) && isObjectId(tree)) trees.set(commit, tree);
}

export async function treeOf({ home }: Repository, commit: string): Promise<string> {
  const tree = trees.get(commit) ?? (await git(home, ['rev-parse', `${commit}^{tree}`]));
  remember(commit, tree);
  return tree;
}

export function mergeBase({ home }: Repository, a: string, b: string): Promise<string> {
  return git(home, ['merge-base', a, b]);
}

/** A commit for the engine's own bookkeeping, which never reaches the target. */
export async function commitTree(
  { home }: Repository,
  tree: string,
  parents: string[],
  message: string,
  flags: string[] = [],
): Promise<string> {
  const args = ['commit-tree', tree, ...flags, ...parents.flatMap((parent) => ['-p', parent])];
  const commit = await git(home, args, { input: `${message.replaceAll('\0', '')}\n` });
  remember(commit, tree);
  return commit;
}

/** A commit that will reach the target, signed if the user signs commits: commit-tree does not read that setting. */
export async function commitMerge(repo: Repository, tree: string, parents: string[], message: string): Promise<string> {
  const signs = await git(repo.home, ['config', '--type=bool', '--default=false', 'commit.gpgSign']);
  return commitTree(repo, tree, parents, message, signs === 'true' ? ['-S'] : []);
}

/** `isPlain` is false for a link or a submodule. */
export async function listBlobs(
  { home }: Repository,
  commit: string,
  folder?: string,
): Promise<{ file: string; mode: string; blob: string; isPlain: boolean }[]> {
  const rows = entries(
    await git(home, ['ls-tree', '-r', '-z', '--full-tree', commit, ...(folder ? ['--', folder] : [])]),
  );
  return rows.map((row) => {
    const tab = row.indexOf('\t');
    const [mode = '', , blob = ''] = row.slice(0, tab).split(' ');
    return { file: row.slice(tab + 1), mode, blob, isPlain: mode.startsWith('100') };
  });
}

/** Empty if `file` is not a file there. */
export async function readFile({ home }: Repository, commit: string, file: string): Promise<string> {
  return (await tryGit(home, ['cat-file', 'blob', `${commit}:${file}`])).stdout;
}

export async function recentSubjects({ home }: Repository, commit: string): Promise<string[]> {
  const subjects = await git(home, [
    'log',
    '--no-merges',
    '--no-show-signature',
    '--max-count=3',
    '--format=%<(80,trunc)%s',
    commit,
    '--',
  ]);
  return subjects.split('\n').map((subject) => subject.trim());
}

/** `tree` with each of `files` replaced by the given blob, or removed. Mode and blob are as in `git ls-tree`. */
export async function withEntries(
  { home, commonDir }: Repository,
  tree: string,
  files: ReadonlyMap<string, string | undefined>,
): Promise<string> {
  const env = { GIT_INDEX_FILE: path.join(commonDir, `index.${randomUUID()}`) };
  const input = [...files].map(([file, entry]) => `${entry ?? `0 ${'0'.repeat(tree.length)}`}\t${file}\0`).join('');
  try {
    await git(home, ['read-tree', tree], { env });
    await git(home, ['update-index', '-z', '--index-info'], { env, input });
    return await git(home, ['write-tree'], { env });
  } finally {
    await fs.rm(env.GIT_INDEX_FILE, { force: true });
  }
}

/** Undefined if the commit has no such file. */
export async function entryOf({ home }: Repository, commit: string, file: string): Promise<string | undefined> {
  const row = await git(home, ['--literal-pathspecs', 'ls-tree', '-z', '--full-tree', commit, '--', file]);
  return /^(?!040000)\d+ \w+ \w+/.exec(row)?.[0];
}
