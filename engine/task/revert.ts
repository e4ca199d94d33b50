// Taking a merged task out of the sprint again.
import { attest } from '../attest/notes.ts';
import { moveBranch } from '../git/branches.ts';
import { commitTree, mergeTrees, treeOf } from '../git/trees.ts';
import { dependencyOrder } from '../plan/graph.ts';
import type { Task } from '../plan/plan.ts';
import { Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { filesOf, mergedChecks } from '../sprint/approval.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import { provenTip } from '../sprint/proof.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { lines, listed } from '../text.ts';
import { revertMessage } from '../trackers/formats/commits.ts';
import type { Suite } from '../verify/baseline.ts';
import { CleanCheckout } from '../verify/checkout.ts';
import { commitBench } from '../verify/commit.ts';
import { failureText } from '../verify/failure.ts';
import { prove } from '../verify/verify.ts';
import { recover } from './recover.ts';

/** The tasks that need `id`, directly or not, in the order in which they could merge. */
export function dependentsOf({ plan }: Sprint, id: string): string[] {
  const needing = new Set([id]);
  for (const task of dependencyOrder(plan.tasks))
    if (task.after.some((need) => needing.has(need))) needing.add(task.id);
  return [...needing].slice(1);
}

function refusal(sprint: Sprint, id: string, problem: string, conflicts: string[] = []): Refusal {
  const merged = dependentsOf(sprint, id).filter((each) => isMerged(sprint, each));
  const isRival = (task: Task): boolean =>
    task.id !== id &&
    isMerged(sprint, task.id) &&
    conflicts.some((file) => new Scope(filesOf(sprint, task)).contains(file));
  const rivals = sprint.plan.tasks.filter(isRival).map((task) => task.id);
  const way = lines(
    rivals.length > 0 && `These merged tasks have those files too: ${listed(rivals, 100)}.`,
    merged.length > 0 && `These merged tasks depend on it: ${listed(merged, 100)}.`,
    'Revert what built on it first, or add a task that takes it out with `/sprint-plan`.',
  );
  return new Refusal(lines(`Task ${id} was not reverted: ${problem}`, way));
}

async function verifiedRevert(
  project: Project,
  sprint: Sprint,
  task: Task,
  tip: string,
  reason: string,
): Promise<{ commit: string; suite?: Suite }> {
  const { repo } = project;
  const { landing, proposal } = progressOf(sprint, task.id);
  const work = proposal?.commit ?? landing?.commit ?? '';
  // Before git 2.40, merge-tree takes no base. Two children of the task's commit have that as theirs.
  const child = async (of: string): Promise<string> => commitTree(repo, await treeOf(repo, of), [work], 'Trial revert');
  const { tree, conflicts } = await mergeTrees(repo, await child(tip), await child(`${work}^`));
  if (conflicts.length > 0)
    throw refusal(sprint, task.id, `later work has changed ${listed(conflicts)} too.`, conflicts);

  const checkout = new CleanCheckout(project, sprint);
  const bench = await checkout.bench(tip, 'revert', project.signal, tree);
  // Taking out a fix brings back failures that were accepted at the start.
  bench.accepted = sprint.baseline?.known;
  // The work is gone already if a crash came between the commit and the journal, or a person took it out.
  const isGone = tree === (await treeOf(repo, tip));
  const unmade = isGone ? undefined : await commitBench(checkout, bench, revertMessage(sprint, task, work, reason));
  const { commit } = bench;
  const failure = unmade ?? (await prove(checkout, bench, mergedChecks(sprint, task.id)));
  if (failure) throw refusal(sprint, task.id, `the sprint fails without it.\n${failureText(failure)}`);
  if (!isGone) await attest(project, sprint, commit, { action: 'revert', task, runs: bench.runs, findings: [] });
  return { commit, suite: bench.suite };
}

/** Adds a commit that undoes the task, if all else still passes without it. The task is then deferred. */
export async function revertTask(project: Project, sprint: Sprint, task: Task, reason: string): Promise<string> {
  const { repo } = project;
  const { id } = task;
  await recover(project, sprint);
  const revert = async (): Promise<string> => {
    if (project.sprint() !== sprint || !isMerged(sprint, id))
      throw new Refusal(
        `Task ${id} is not merged, so there is nothing to revert. Leave it out with \`/sprint-task ${id} defer\`.`,
      );
    if (task.merges)
      throw new Refusal(`Task ${id} brought ${sprint.target} in, and reverting it would undo others' work there.`);
    const tip = await provenTip(repo, sprint);
    await requireNotCheckedOut(repo, sprint.branch);
    project.report(`Verifying ${sprint.branch} without ${id}`);
    const { commit, suite } = await verifiedRevert(project, sprint, task, tip, reason);
    await moveBranch(repo, sprint.branch, commit, tip);
    await project.record(sprint, [
      { type: 'task-reverted', task: id, commit, suite, reason: `reverted${reason && `: ${reason}`}` },
    ]);
    return commit;
  };
  return project.lock('sprint', revert, project.signal);
}
