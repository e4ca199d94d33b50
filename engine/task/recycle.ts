// Hands a merged task's worktree on to the next, since writing every file afresh is most of a task's overhead.
import fs from 'node:fs/promises';
import path from 'node:path';
import { entries, git } from '../git/git.ts';
import { adminDir, fillWith, moveWorktree } from '../git/worktrees.ts';
import { together } from '../process/together.ts';
import { holdsNoMore, spareWorktrees } from './clean-up.ts';
import type { Hold } from './hold.ts';
import { NOTE } from './snapshot.ts';

/** Anything else is a lock, a merge under way, a submodule or a setting, which the next task must not inherit. */
const HARMLESS = [
  'HEAD',
  'ORIG_HEAD',
  'FETCH_HEAD',
  'COMMIT_EDITMSG',
  'commondir',
  'gitdir',
  'index',
  'logs',
  'refs',
  NOTE,
];

/** A file that is flagged in the index would have its changes overlooked. */
const isUnflagged = async (worktree: string): Promise<boolean> =>
  entries(await git(worktree, ['ls-files', '-z', '-v'])).every((entry) => entry.startsWith('H'));

async function takeSpare({ project, sprint, claim }: Hold): Promise<boolean> {
  project.journal.read();
  const { task = '', worktree = '' } = spareWorktrees(sprint).at(-1) ?? {};
  const admin = worktree && adminDir(worktree);
  if (!admin || (await fs.readdir(admin)).some((name) => !HARMLESS.includes(name))) return false;
  if ((await together(holdsNoMore(project, sprint, task, worktree), isUnflagged(worktree))).includes(false))
    return false;
  await fs.rm(path.join(admin, NOTE), { force: true });
  if (!(await moveWorktree(project.repo, worktree, claim.worktree))) return false;
  await project.record(sprint, [{ type: 'worktree-removed', worktree }]);
  return true;
}

/** True if the claim's worktree now exists, with the files of `commit` and no others. */
export async function recycle(hold: Hold, commit: string): Promise<boolean> {
  const { project, sprint, claim } = hold;
  if (spareWorktrees(sprint).length === 0 || !(await project.lock('saving', () => takeSpare(hold)))) return false;
  await fillWith(claim.worktree, commit);
  await git(claim.worktree, ['clean', '--quiet', '-ffdx']);
  return true;
}
