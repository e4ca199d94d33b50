// Telling whether installed packages are still as they were installed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { paced } from '../process/pace.ts';

/** Where tools keep scratch files among the packages. */
const SCRATCH = ['.cache', '.tmp', '.vite', '.vite-temp', '.vitest'];

export const scratchIn = (dir: string, folders: readonly string[]): string[] =>
  folders
    .flatMap((folder) => SCRATCH.map((name) => folder + name))
    .filter((name) => fs.existsSync(path.join(dir, name)));

/** By size and time of writing. The time of change would not do: pnpm's links to a shared store move it. */
export async function fingerprint(dir: string, names: readonly string[]): Promise<string> {
  const hash = createHash('sha256');
  const queue = [...names];
  await paced(queue, (name) => {
    const file = path.join(dir, name.replace(/\/$/, ''));
    const stat = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stat?.isDirectory()) return void hash.update(`${name}\0${stat?.size} ${stat?.mtimeMs} ${stat?.mode}\0`);
    for (const child of fs.readdirSync(file).sort()) if (child !== '__pycache__') queue.push(path.join(name, child));
  });
  return hash.digest('hex');
}
