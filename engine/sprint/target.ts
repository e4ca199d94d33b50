// Bringing a sprint and its target together.

import { attest } from '../attest/notes.ts';
import { isAncestor, ref, tipOf } from '../git/branches.ts';
import { tryGit } from '../git/git.ts';
import { changedFiles, commitMerge, mergeBase, mergeTrees } from '../git/trees.ts';
import { listWorktrees } from '../git/worktrees.ts';
import { NO_COMMAND, type Task } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { lines, listed } from '../text.ts';
import { failureText } from '../verify/failure.ts';
import { verifyCommit } from '../verify/verify.ts';
import { mergedChecks } from './approval.ts';
import type { Sprint } from './state.ts';

/** Adds a task that merges the target into the sprint, and says so. */
async function needsTask(
  project: Project,
  sprint: Sprint,
  merges: string,
  files: string[],
  problem: string,
): Promise<Refusal> {
  let id = 'merge-target';
  const isTaken = (): boolean => sprint.progress.has(id) || sprint.plan.tasks.some((task) => task.id === id);
  for (let count = 2; isTaken(); count++) id = `merge-target-${count}`;
  const added: Task = {
    id,
    title: `Merge ${sprint.target} into the sprint`,
    type: 'chore',
    size: 'M',
    files,
    after: [],
    covers: [],
    do: lines(
      `${sprint.target} has moved on, and is merged into your worktree. Make the two work together, keeping what each side meant.`,
      problem,
    ),
    accept: [
      `The changes of ${sprint.target} and of the sprint are both there, and work`,
      "Every merged task's check passes",
    ],
    check: NO_COMMAND,
    merges,
  };
  await project.record(sprint, [{ type: 'task-added', added }]);
  return new Refusal(
    lines(
      `${sprint.target} has moved on, and nothing was merged into it. ${problem}`,
      `Task ${id} was added to mend that. Approve it with \`/sprint-approve\`, run it with \`/sprint-start\`, then review and close again.`,
    ),
  );
}

/** A verified commit that holds the target and the reviewed `tip`. Needs the sprint lock. */
export async function combine(project: Project, sprint: Sprint, target: string, tip: string): Promise<string> {
  const { repo } = project;
  if (await isAncestor(repo, tip, target)) return target;
  if (await isAncestor(repo, target, tip)) return tip;
  const { tree, conflicts } = await mergeTrees(repo, target, tip);
  if (conflicts.length > 0) {
    throw await needsTask(project, sprint, target, conflicts, `There is a conflict in ${listed(conflicts)}.`);
  }
  const commit = await commitMerge(repo, tree, [target, tip], `Merge sprint ${sprint.number}: ${sprint.plan.title}`);
  project.report(`Verifying the sprint merged with ${sprint.target}`);
  const { failure, bench } = await verifyCommit(project, sprint, commit, 'close', mergedChecks(sprint));
  if (!failure) {
    await attest(project, sprint, commit, { action: 'close', runs: bench.runs, findings: [] });
    return commit;
  }
  if (failure.kind === 'environment' || failure.kind === 'timeout') {
    const advice = 'Mend the cause, then run `/sprint-close` again.';
    throw new Refusal(
      lines(`The sprint merged with ${sprint.target} could not be verified.`, failureText(failure), advice),
    );
  }
  const files = await changedFiles(repo, await mergeBase(repo, target, tip), tree);
  throw await needsTask(project, sprint, target, files, `The merged result fails.\n${failureText(failure)}`);
}

/** Moves the target forward to `commit`. Git itself refuses if that would overwrite a file that is not committed. */
export async function advanceTarget(project: Project, sprint: Sprint, from: string, commit: string): Promise<void> {
  const { repo } = project;
  if (from === commit) return;
  if ((await tipOf(repo, sprint.target)) !== from) {
    throw new Refusal(`${sprint.target} moved while the sprint was being verified. Run \`/sprint-close\` again.`);
  }
  const holder = (await listWorktrees(repo)).find(({ branch }) => branch === sprint.target);
  // Unlike update-ref, fetch also leaves alone a branch that is in the middle of a rebase.
  const result = holder
    ? await tryGit(
        holder.path,
        ['merge', '--ff-only', '--no-autostash', '--no-overwrite-ignore', '--no-squash', commit],
        { hooks: true },
      )
    : await tryGit(repo.home, [
        'fetch',
        '--quiet',
        '--no-write-fetch-head',
        '--no-recurse-submodules',
        '.',
        `${commit}:${ref(sprint.target)}`,
      ]);
  if (result.code === 0) return;
  throw new Refusal(
    lines(
      `git would not move ${sprint.target}, and nothing was changed:`,
      result.stderr.trim(),
      'Put that work in a safe place, then run `/sprint-close` again.',
    ),
  );
}
