import fs from 'node:fs';
import path from 'node:path';
import { withLock } from '../journal/lock.ts';
import { isAlive } from '../process/identity.ts';
import { Refusal } from '../refusal.ts';
import { ref } from './branches.ts';
import { git, tryGit } from './git.ts';
import type { Repository } from './repository.ts';

export interface Worktree {
  path: string;
  branch?: string;
  /** Why it is locked, if it is. */
  locked?: string;
}

/** Git reads every worktree's files to add, remove or list one, and dies on one that is half made. */
function oneAtATime<T>({ commonDir }: Repository, work: () => Promise<T>): Promise<T> {
  return withLock(path.join(commonDir, 'paceline', 'locks', 'worktrees'), work);
}

export async function listWorktrees(repo: Repository): Promise<Worktree[]> {
  const output = await git(repo.home, ['worktree', 'list', '--porcelain', '-z']);
  const blocks = output.split('\0\0').filter(Boolean);
  return blocks.map((block) => {
    const rows = block.split('\0');
    const field = (name: string): string | undefined => rows.find((row) => row.startsWith(name))?.slice(name.length);
    return {
      path: path.resolve(field('worktree ') ?? ''),
      branch: field(`branch ${ref('')}`),
      locked: field('locked'),
    };
  });
}

/** The folder where git keeps a linked worktree's index and HEAD. Undefined if the worktree is gone or broken. */
export function adminDir(worktree: string): string | undefined {
  try {
    const link = /^gitdir: (.*)/.exec(fs.readFileSync(path.join(worktree, '.git'), 'utf8'))?.[1];
    return link && fs.realpathSync(path.resolve(worktree, link));
  } catch {
    return undefined;
  }
}

/** Registers an empty worktree at a detached `commit`. Filling it is the slow part, and needs no lock. */
export async function addWorktree(repo: Repository, dir: string, commit: string): Promise<void> {
  const args = ['worktree', 'add', '--force', '--no-checkout', '--detach', dir, commit];
  await oneAtATime(repo, () => git(repo.home, args));
}

/** Marks a worktree as in use for as long as this process lives, in the way that Claude Code marks its own. */
export async function whileInUse<T>(dir: string, work: () => Promise<T>): Promise<T> {
  const admin = adminDir(dir);
  if (!admin) throw new Refusal(`The worktree ${dir} is gone.`);
  // All that `git worktree lock` does.
  const mark = path.join(admin, 'locked');
  fs.writeFileSync(mark, `paceline agent (pid ${process.pid})\n`);
  try {
    return await work();
  } finally {
    fs.rmSync(mark, { force: true });
  }
}

/** A lock counts unless it names an agent's process that has ended. */
export function isInUse({ locked }: Worktree): boolean {
  if (locked === undefined) return false;
  const pid = /^ (?:claude|paceline) agent .*\(pid (\d+)/.exec(locked)?.[1];
  return pid === undefined || isAlive({ pid: Number(pid) });
}

/** False if git could not. */
export async function moveWorktree(repo: Repository, from: string, to: string): Promise<boolean> {
  return (await oneAtATime(repo, () => tryGit(repo.home, ['worktree', 'move', from, to]))).code === 0;
}

/** Deletes a worktree with all that is in it. False if git could not. */
export async function removeWorktree(repo: Repository, dir: string): Promise<boolean> {
  const result = await oneAtATime(repo, () => tryGit(repo.home, ['worktree', 'remove', '--force', '--force', dir]));
  return result.code === 0;
}

/** A new worktree inherits the user's sparse patterns, and what is tested must be the whole commit. */
function undoSparseness(worktree: string): void {
  const admin = adminDir(worktree);
  const patterns = admin && path.join(admin, 'info', 'sparse-checkout');
  if (patterns && fs.existsSync(patterns)) fs.writeFileSync(patterns, '/*\n');
}

/** Makes the worktree's index and tracked files those of `tree`. HEAD stays. */
export async function fillWith(worktree: string, tree: string): Promise<void> {
  undoSparseness(worktree);
  await git(worktree, ['read-tree', '--reset', '-u', tree]);
}
