// What the guard needs to know of the disk. It reads git's files itself, so that an ordinary call starts no process.
import fs from 'node:fs';
import path from 'node:path';
import { currentBranch, ref } from '../git/branches.ts';
import { adminDir } from '../git/worktrees.ts';
import type { Checkout } from './effects.ts';

const MAX_LINKS = 40;

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const readText = (file: string): string | undefined => attempt(() => fs.readFileSync(file, 'utf8'));
export const statOf = (file: string): fs.Stats | undefined =>
  attempt(() => fs.statSync(file, { throwIfNoEntry: false }));
export const isLink = (file: string): boolean =>
  attempt(() => fs.lstatSync(file, { throwIfNoEntry: false }))?.isSymbolicLink() === true;
export const namesIn = (dir: string): string[] => attempt(() => fs.readdirSync(dir)) ?? [];

export function isWithin(dir: string, file: string): boolean {
  return file === dir || file.startsWith(dir.endsWith(path.sep) ? dir : dir + path.sep);
}

/** As git would name `file` within `root`. */
export function gitPath(root: string, file: string): string {
  return path.relative(root, file).split(path.sep).join('/');
}

/**
 * Where an absolute path really leads, whether or not it exists. `..` is taken after the link before it, as the
 * system takes it. Without `follow`, a last name that is a link means the link itself, as it does for `rm`.
 */
export function realPath(file: string, follow = true, links = 0): string {
  const whole = follow ? attempt(() => fs.realpathSync.native(file)) : undefined;
  if (whole) return whole;
  let real = path.parse(file).root;
  const names = file.slice(real.length).split(process.platform === 'win32' ? /[\\/]/ : '/');
  let exists = true;
  for (const [index, name] of names.entries()) {
    if (name === '..') exists = true;
    real = path.join(real, name);
    if (!exists || (!follow && index === names.length - 1)) continue;
    const stat = attempt(() => fs.lstatSync(real, { throwIfNoEntry: false }));
    exists = stat !== undefined;
    if (stat?.isSymbolicLink() && links < MAX_LINKS) {
      const target = fs.readlinkSync(real);
      real = realPath(path.isAbsolute(target) ? target : `${path.dirname(real)}${path.sep}${target}`, true, links + 1);
    }
  }
  return real;
}

/** The nearest folder at or above `file` that has a `.git`. */
export function checkoutRoot(file: string): string | undefined {
  for (let dir = file; ; dir = path.dirname(dir)) {
    if (statOf(path.join(dir, '.git'))) return dir;
    if (dir === path.dirname(dir)) return undefined;
  }
}

/** A rebase detaches HEAD, and still ends by moving its branch. */
async function branchAt(root: string, gitDir: string): Promise<string | undefined> {
  const texts = ['HEAD', 'rebase-merge/head-name', 'rebase-apply/head-name'];
  for (const name of texts) {
    const text = readText(path.join(gitDir, name))
      ?.trim()
      .replace(/^ref: /, '');
    // With the reftable format, HEAD holds this placeholder.
    if (text === ref('.invalid')) return currentBranch(root);
    if (text?.startsWith(ref(''))) return text.slice(ref('').length);
  }
  return undefined;
}

export async function readCheckout(
  root: string,
  commonDir: string,
  gitDir = adminDir(root) ?? realPath(path.join(root, '.git')),
): Promise<Checkout> {
  const ours = gitDir === commonDir || path.dirname(gitDir) === path.join(commonDir, 'worktrees');
  return { root, ours, branch: ours ? await branchAt(root, gitDir) : undefined };
}

/** The checkout whose HEAD is kept in `gitDir`. */
export function checkoutOfGitDir(gitDir: string, commonDir: string): Promise<Checkout> {
  const link = readText(path.join(gitDir, 'gitdir'))?.trim();
  const root = path.dirname(link ? path.resolve(gitDir, link) : gitDir);
  return readCheckout(root, commonDir, statOf(gitDir)?.isFile() ? adminDir(root) : gitDir);
}

/** The roots of all of a repository's linked worktrees. */
export function linkedWorktrees(commonDir: string): string[] {
  const dirs = namesIn(path.join(commonDir, 'worktrees')).map((name) => path.join(commonDir, 'worktrees', name));
  return dirs.flatMap((dir) => {
    const link = readText(path.join(dir, 'gitdir'))?.trim();
    return link ? [path.dirname(path.resolve(dir, link))] : [];
  });
}

export function remoteDefaultsOnDisk(commonDir: string): string[] {
  const remotes = path.join(commonDir, 'refs', 'remotes');
  const heads = namesIn(remotes).map((name) => readText(path.join(remotes, name, 'HEAD')) ?? '');
  return heads.flatMap((head) => /^ref: refs\/remotes\/[^/]+\/(.*)/.exec(head)?.[1] ?? []);
}
