// Telling an executor's work from what setting up its worktree left there.

import { createHash, randomUUID } from 'node:crypto';
import { existsSync, lstatSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { entries, git, tryGit } from '../git/git.ts';
import { adminDir } from '../git/worktrees.ts';
import { readJson, writeJson } from '../journal/atomic-file.ts';
import type { Scope } from '../plan/scope.ts';
import { together } from '../process/together.ts';

interface Prepared {
  /** The commit that was checked out. */
  start: string;
  /** Untracked folders that set-up made, each ending in a slash. */
  folders: string[];
  /** The files that set-up made or changed, with their fingerprints. */
  files: [string, string][];
}

export const NOTE = 'paceline-prepared.json';
/** Too large to fingerprint, and nobody's work unless a task's files name one, as a test's fixture may. */
export const CACHES = ['node_modules', '.venv', '__pycache__'];

async function changedIn(worktree: string, scope?: Scope, env?: NodeJS.ProcessEnv): Promise<string[]> {
  const skipped = CACHES.filter((name) => !scope?.patterns.some((pattern) => pattern.includes(name)));
  const args = ['ls-files', '-z', '--modified', '--others', '--exclude-standard', '--deduplicate'];
  return entries(await git(worktree, [...args, ...skipped.map((name) => `--exclude=${name}`)], { env }));
}

/** The files that a task lists by name, and that git ignores. */
async function namedButIgnored(worktree: string, names: readonly string[], env?: NodeJS.ProcessEnv): Promise<string[]> {
  const present = names.filter(
    (name) => existsSync(path.join(worktree, name)) && lstatSync(path.join(worktree, name)).isFile(),
  );
  if (present.length === 0) return [];
  return entries(
    await git(
      worktree,
      ['--literal-pathspecs', 'ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', ...present],
      { env },
    ),
  );
}

async function fingerprint(file: string): Promise<string> {
  const content = await fs.readFile(file).catch(() => undefined);
  return content ? createHash('sha256').update(content).digest('hex') : 'unreadable';
}

/** Notes what is in a worktree before its executor starts. The note lives and dies with the worktree. */
export async function notePrepared(worktree: string, start: string, scope: Scope): Promise<void> {
  const [untracked, changed, ignored] = await Promise.all([
    git(worktree, ['ls-files', '-z', '--others', '--exclude-standard', '--directory']),
    changedIn(worktree),
    namedButIgnored(worktree, scope.patterns),
  ]);
  const files: Prepared['files'] = [];
  for (const file of [...changed, ...ignored]) files.push([file, await fingerprint(path.join(worktree, file))]);
  const prepared: Prepared = { start, folders: entries(untracked).filter((name) => name.endsWith('/')), files };
  await writeJson(path.join(adminDir(worktree) ?? worktree, NOTE), prepared);
}

async function workAmong(changed: string[], worktree: string, prepared: Prepared, scope: Scope): Promise<string[]> {
  const bySetup = new Map(prepared.files);
  const work: string[] = [];
  for (const file of changed) {
    const isSetups = bySetup.has(file) || prepared.folders.some((folder) => file.startsWith(folder));
    if (!isSetups || (scope.contains(file) && bySetup.get(file) !== (await fingerprint(path.join(worktree, file)))))
      work.push(file);
  }
  return work;
}

export interface Snapshot {
  tree: string;
  /** False if there is work that it leaves out: a nested repository, or an ignored file that the task lists. */
  whole: boolean;
}

/** The files that differ from the start and are the executor's work. `env` names an index that is free to change. */
async function findWork(
  worktree: string,
  prepared: Prepared,
  scope: Scope,
  env: NodeJS.ProcessEnv,
): Promise<{ files: string[]; whole: boolean }> {
  const staged = await tryGit(
    worktree,
    ['diff-index', '--cached', '--quiet', '--ignore-submodules=none', prepared.start, '--'],
    { env },
  );
  if (staged.code !== 0) await git(worktree, ['read-tree', '--reset', prepared.start], { env });
  const work = await workAmong(await changedIn(worktree, scope, env), worktree, prepared, scope);
  const unseen = scope.patterns.filter((name) => !work.includes(name));
  const ignored = await workAmong(await namedButIgnored(worktree, unseen, env), worktree, prepared, scope);
  // An ignored file may be a secret, so it counts only if the executor has added it by force.
  const forced =
    ignored.length > 0 ? entries(await git(worktree, ['--literal-pathspecs', 'ls-files', '-z', '--', ...ignored])) : [];
  const files = [...work.filter((file) => !file.endsWith('/')), ...forced];
  return { files, whole: files.length === work.length + ignored.length };
}

/**
 * The worktree's files as a tree, whatever its executor did to the index or to HEAD. What set-up made is left out,
 * unless the task may change it and did. Undefined if the worktree is gone, or no executor ever worked in it.
 */
export async function snapshot(worktree: string, scope: Scope): Promise<Snapshot | undefined> {
  const admin = adminDir(worktree);
  const prepared = admin && (await readJson<Prepared>(path.join(admin, NOTE)));
  if (!admin || !prepared) return undefined;
  // A copy of the index, since the executor may hold the real one's lock. It keeps the original's time, by which git
  // knows to reread a file that changed in the same instant. The tree is built in a blank one, which has none to reread.
  const copy = path.join(admin, `index.${randomUUID()}`);
  const env = { GIT_INDEX_FILE: `${copy}.blank` };
  await fs.cp(path.join(admin, 'index'), copy, { preserveTimestamps: true });
  try {
    const [{ files, whole }] = await together(
      findWork(worktree, prepared, scope, { GIT_INDEX_FILE: copy }),
      git(worktree, ['read-tree', prepared.start], { env }),
    );
    // Tracked paths first: a file that became a folder must leave the index before the folder's files enter it.
    const input = files.sort((a, b) => a.length - b.length).join('\0');
    if (input) await git(worktree, ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], { env, input });
    return { tree: await git(worktree, ['write-tree'], { env }), whole };
  } finally {
    for (const file of [copy, env.GIT_INDEX_FILE]) await fs.rm(file, { force: true });
  }
}
