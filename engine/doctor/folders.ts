import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '../refusal.ts';

/** The paths in a folder. One that is not there, as git's and our own come and go, is empty. */
export function pathsIn(folder: string, keep: (entry: fs.Dirent) => boolean): string[] {
  try {
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    return entries.filter(keep).map(({ name }) => path.join(folder, name));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

export const foldersIn = (folder: string): string[] => pathsIn(folder, (entry) => entry.isDirectory());
