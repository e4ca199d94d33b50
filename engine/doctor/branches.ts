// The journal against git.
import { isAncestor, listBranches, ref } from '../git/branches.ts';
import type { Repository } from '../git/repository.ts';
import { isAlive } from '../process/identity.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import { provenTip, strayCommits } from '../sprint/proof.ts';
import type { Sprint } from '../sprint/state.ts';
import { clip, counted, listed } from '../text.ts';
import { type Problem, quoted, refusalOf } from './check.ts';

async function lostMerges(repo: Repository, { branch, progress }: Sprint): Promise<string[]> {
  const lost: string[] = [];
  for (const [id, { status, landing }] of progress) {
    if (status === 'merged' && landing && !(await isAncestor(repo, landing.commit, ref(branch)))) lost.push(id);
  }
  return lost;
}

async function sprintBranch(repo: Repository, sprint: Sprint, exists: boolean): Promise<Problem[]> {
  const { branch, state } = sprint;
  const [unproven] = await refusalOf(provenTip(repo, sprint), exists ? 'merges-lost' : 'sprint-branch-missing');
  if (unproven && !exists && state === 'planning')
    return [{ ...unproven, severity: 'warning', fix: '`/sprint-approve` makes it again.' }];
  if (unproven) {
    const lost = exists ? await lostMerges(repo, sprint) : [];
    return [{ ...unproven, message: `${unproven.message}${lost.length > 0 ? ` It lacks ${listed(lost)}.` : ''}` }];
  }
  const problems = await refusalOf(requireNotCheckedOut(repo, branch), 'sprint-branch-checked-out', 'warning');
  const strays = (await strayCommits(repo, sprint)).map((commit) => clip(commit, 60));
  if (strays.length === 0) return problems;
  const message = `${branch} holds ${counted(strays.length, 'commit')} that no task's merge proved: ${listed(strays, 3)}.`;
  const fix = 'Read them. `/sprint-review` verifies them with the rest before the sprint can close.';
  return [...problems, { rule: 'unproven-commits', severity: 'warning', message, fix }];
}

function taskBranches({ progress }: Sprint, branches: Set<string>): Problem[] {
  return [...progress].flatMap(([id, { branch, status, claim }]): Problem[] => {
    // A task is claimed a moment before its branch is made.
    if (!branch || branches.has(branch) || status === 'merged' || (claim && isAlive(claim.owner))) return [];
    const message = `${branch}, which held the work on task ${id}, no longer exists.`;
    const fix = `Find its commit with \`git fsck --no-reflogs\`, and run \`git branch ${quoted(branch)} COMMIT\`. Otherwise the task starts afresh.`;
    return [{ rule: 'task-branch-missing', severity: 'warning', message, fix }];
  });
}

export async function branchProblems(repo: Repository, sprint: Sprint): Promise<Problem[]> {
  const branches = new Set(await listBranches(repo));
  const problems = [
    ...(await sprintBranch(repo, sprint, branches.has(sprint.branch))),
    ...taskBranches(sprint, branches),
  ];
  if (branches.has(sprint.target)) return problems;
  const message = `${sprint.target}, which the sprint is to land on, no longer exists.`;
  const fix = `Make it again with \`git branch ${quoted(sprint.target)} ${sprint.base}\`, or end the sprint with \`/sprint-close --abandon\`.`;
  return [...problems, { rule: 'target-missing', severity: 'error', message, fix }];
}
