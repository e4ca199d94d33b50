import os from 'node:os';
import path from 'node:path';
import { tryGit } from '../../git/git.ts';
import { gitPath, isWithin, linkedWorktrees, realPath } from '../disk.ts';
import type { Write } from '../effects.ts';
import type { Situation } from './rule.ts';

/** Whether a change to `target` reaches `place`: it lies inside, or takes a folder that holds it. */
export function reaches(target: Pick<Write, 'path' | 'recursive' | 'within'>, place: string): boolean {
  return isWithin(place, target.path) || (target.recursive === true && !target.within && isWithin(target.path, place));
}

/** Inside the system's temporary folder, and clear of the user's home and the repository's worktrees, which may lie there too. */
export function isScratch(file: string, { project }: Situation): boolean {
  const { home, commonDir } = project.repo;
  const temporary = [os.tmpdir(), ...(process.platform === 'win32' ? [] : ['/tmp', '/var/tmp'])].map((dir) =>
    realPath(dir),
  );
  const isClear = (root: string): boolean => !isWithin(root, file) && !isWithin(file, root);
  const userHome = realPath(os.homedir());
  const holds = (dir: string): boolean =>
    isWithin(dir, path.dirname(file)) && (!isWithin(dir, userHome) || isClear(userHome));
  return temporary.some(holds) && [home, commonDir, ...linkedWorktrees(commonDir)].every(isClear);
}

/** A pattern such as `dist/` matches only a folder, so a path that may be one is tried both ways. */
export async function isIgnored(root: string, write: Write): Promise<boolean> {
  const file = write.ending ? path.join(write.path, `any${write.ending}`) : write.path;
  if (file === root) return false;
  const name = `./${gitPath(root, file)}`;
  const names = write.recursive || write.within || write.how === 'mkdir' ? [name, `${name}/`] : [name];
  for (const each of names) if ((await tryGit(root, ['check-ignore', '--quiet', '--', each])).code === 0) return true;
  return false;
}
