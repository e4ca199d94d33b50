// Git is the proof: before a sprint is built on, reviewed or landed, its branch must hold what the journal says.
import { findTip, isAncestor } from '../git/branches.ts';
import { git } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { Refusal } from '../refusal.ts';
import type { Sprint } from './state.ts';

/** The tip of the sprint's branch, if it still holds the last merge and so every one before. */
export async function provenTip(repo: Repository, { branch, base, lastMerge }: Sprint): Promise<string> {
  const tip = await findTip(repo, branch);
  if (tip && (!lastMerge || tip === lastMerge || (await isAncestor(repo, lastMerge, tip)))) return tip;
  throw new Refusal(
    `${branch} ${tip ? 'no longer holds the merged tasks' : 'no longer exists'}. Put it back with \`git branch --force ${branch} ${lastMerge ?? base}\`, or end the sprint with \`/sprint-close --abandon\`.`,
  );
}

/** The commits on the sprint's branch that no task's merge put there, each as its short id and subject. */
export async function strayCommits({ home }: Repository, { base, branch }: Sprint): Promise<string[]> {
  const args = [
    'log',
    '--first-parent',
    '--no-show-signature',
    '--format=%h %s',
    '--invert-grep',
    '--grep=^Paceline-Task: ',
  ];
  return (await git(home, [...args, `${base}..refs/heads/${branch}`, '--'])).split('\n').filter(Boolean);
}
