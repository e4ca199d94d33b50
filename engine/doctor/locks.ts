import fs from 'node:fs';
import path from 'node:path';
import { duration } from '../figures.ts';
import { abandoned } from '../journal/lock.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { type Problem, REPAIR, type Result, skipped } from './check.ts';
import { foldersIn, pathsIn } from './folders.ts';
import type { Subject } from './subject.ts';

/** A younger lock of git's may well be a running command's. */
const STALE_MS = 60_000;

function ownLocks({ stateDir }: Project): Problem[] {
  const beside = [stateDir, path.join(stateDir, 'tracker')].flatMap(foldersIn);
  const folders = [
    ...foldersIn(path.join(stateDir, 'locks')),
    ...beside.filter((folder) => /(^|\.)lock(\.|$)/.test(path.basename(folder))),
  ];
  return folders.flatMap((folder): Problem[] => {
    const remove = abandoned(folder);
    if (!remove) return [];
    const name = path.relative(stateDir, folder);
    const repair = async (): Promise<string> => {
      remove();
      if (abandoned(folder)) throw new Refusal(`It could not be removed. Delete ${folder}.`);
      return `Removed the lock ${name}.`;
    };
    const message = `The lock ${name} was left by a process that has died.`;
    return [{ rule: 'lock-stale', severity: 'warning', message, fix: `${REPAIR}, which removes it.`, repair }];
  });
}

const withDescendants = (folder: string): string[] => [folder, ...foldersIn(folder).flatMap(withDescendants)];

/** Git's locks name no owner, so nothing can prove one stale, and none is removed. */
function gitLocks(commonDir: string): Problem[] {
  const folders = [
    commonDir,
    ...foldersIn(path.join(commonDir, 'worktrees')),
    ...['refs', 'reftable'].flatMap((name) => withDescendants(path.join(commonDir, name))),
  ];
  const files = folders.flatMap((folder) => pathsIn(folder, (entry) => entry.isFile() && entry.name.endsWith('.lock')));
  return files.flatMap((file): Problem[] => {
    const made = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    if (made === undefined) return [];
    const age = Date.now() - made;
    const message = `git's lock ${path.relative(commonDir, file)} has been there for ${duration(age)}.`;
    const fix = `If no git command is running, delete ${file}.`;
    return [{ rule: 'git-lock', severity: age > STALE_MS ? 'warning' : 'note', message, fix }];
  });
}

export function checkLocks({ project }: Subject): Result {
  if (!project) return skipped('a repository');
  const problems = [...ownLocks(project), ...gitLocks(project.repo.commonDir)];
  return { summary: problems.length === 0 ? 'none is stale' : `${problems.length} to look at`, problems };
}
