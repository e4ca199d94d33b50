import { randomUUID } from 'node:crypto';
import { freeBranchName, isAncestor, listBranches, ref } from '../git/branches.ts';
import { THIS_PROCESS } from '../process/identity.ts';
import type { Project } from '../project.ts';
import { explain, Refusal } from '../refusal.ts';
import { NOT_APPROVED } from '../sprint/approval.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import type { Claim } from '../sprint/events.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { lines, slug } from '../text.ts';
import { type Failure, failureLine, failureText } from '../verify/failure.ts';
import { findTask } from './find.ts';
import { ClaimLost, Hold } from './hold.ts';
import { fillWorktree, hostWorktree } from './worktree.ts';

export interface Executor {
  agent?: string;
  /** Where Claude Code runs it. */
  cwd?: string;
}

/** The task is not free to take just now. */
export class NotReady extends Refusal {}

function requireReady(project: Project, sprint: Sprint, id: string, slots: number): void {
  const standing = project.standing(sprint);
  const row = standing.rows.find(({ task }) => task.id === id);
  const cannot = (why: string): NotReady => new NotReady(`Task ${id} cannot begin: ${why}`);
  if (!sprint.approval) throw new NotReady(NOT_APPROVED);
  if (!isDispatching(sprint)) throw cannot(`the sprint is not running. ${nextStep(standing)}`);
  if (row?.state !== 'ready') throw cannot(`it is ${row?.state ?? 'gone'}${row?.reason ? ` (${row.reason})` : ''}.`);
  if (claims(sprint).length >= slots) throw cannot(`all ${slots} slots are in use. It will be offered again.`);
}

/** Takes a ready task for one executor. Of two that ask at once, one is refused. */
export async function claimTask(
  project: Project,
  sprint: Sprint,
  typed: string,
  executor: Executor,
  slots: number,
): Promise<Hold> {
  const { id, type, title } = findTask(sprint, typed);
  const progress = progressOf(sprint, id);
  const name = `${progress.issue ?? slug(id, 'task')}-${slug(title, slug(id, 'task'))}`;
  const branches = await listBranches(project.repo);
  const token = randomUUID().slice(0, 8);
  const adopted = executor.cwd && (await hostWorktree(project, sprint, executor.cwd));
  const place = adopted || { worktree: project.workPath(`${name}-${token}`) };
  const claim: Claim = { id: token, owner: THIS_PROCESS, agent: executor.agent, ...place };
  await project.record(sprint, () => {
    requireReady(project, sprint, id, slots);
    const promised = [...sprint.progress.values()].flatMap(({ branch }) => branch ?? []);
    const branch = progress.branch ?? freeBranchName(type, name, [...branches, ...promised]);
    return [{ type: 'task-begun', task: id, claim, branch }];
  });
  return new Hold(project, sprint, id, claim);
}

/**
 * Makes a claimed task's worktree ready, or stops the task and says why. A failed set-up is returned instead where
 * the executor may be the one to mend it: its own earlier work is there, or a person accepted a failing baseline.
 */
export async function prepareTask(hold: Hold): Promise<Failure | undefined> {
  const { project, sprint, id } = hold;
  const { repo } = project;
  let failure: Failure | undefined;
  try {
    failure = await hold.watching((signal) => fillWorktree(hold, signal));
    if (!failure || sprint.approval?.acceptBaseline) return failure;
    if (!(await isAncestor(repo, ref(hold.branch), ref(sprint.branch)))) return failure;
  } catch (error) {
    if (error instanceof ClaimLost || project.signal.aborted) throw error;
    failure = { kind: 'environment', message: explain(error) };
  }
  await hold.record([{ type: 'task-stopped', task: id, by: 'engine', reason: failureLine(failure) }]);
  throw new ClaimLost(
    lines(`Task ${id} was stopped, because its worktree could not be made ready.`, failureText(failure)),
  );
}
