// The sprint's files for the reviewer to read. The user's checkout does not hold them until the sprint closes.
import fs from 'node:fs/promises';
import path from 'node:path';
import { git } from '../git/git.ts';
import type { Project } from '../project.ts';

export const reviewFolder = ({ workDir }: Project): string => path.join(workDir, 'review');

export const removeReviewCopy = (project: Project): Promise<void> =>
  fs.rm(reviewFolder(project), { recursive: true, force: true });

export interface Copy {
  files: string;
  diffFile: string;
  diff: string;
}

/** A plain folder and no worktree, so that git has nothing to clean up and no ignored file is there. */
export async function makeReviewCopy(project: Project, base: string, commit: string): Promise<Copy> {
  const folder = project.workPath('review');
  const [files, diffFile] = [path.join(folder, 'files'), path.join(folder, 'sprint.diff')];
  await removeReviewCopy(project);
  await fs.mkdir(files, { recursive: true });
  const env = { GIT_INDEX_FILE: path.join(folder, 'index') };
  const { home, commonDir } = project.repo;
  const there = ['-c', 'core.sparseCheckout=false', `--git-dir=${commonDir}`, `--work-tree=${files}`];
  await git(files, [...there, 'read-tree', '--reset', '-u', commit], { env });
  const diff = await git(home, ['diff-tree', '-r', '--patch', '--find-renames', '--irreversible-delete', base, commit]);
  await fs.writeFile(diffFile, `${diff}\n`);
  return { files, diffFile, diff };
}
