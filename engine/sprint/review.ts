import { tipOf } from '../git/branches.ts';
import { NO_COMMAND } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { recover } from '../task/recover.ts';
import type { Failure } from '../verify/failure.ts';
import { verifyCommit } from '../verify/verify.ts';
import { NOT_APPROVED, requireApproval } from './approval.ts';
import { requireOrder } from './order.ts';
import { progressOf, type Sprint } from './state.ts';

/** The checks of the merged tasks, each once. */
export function mergedChecks(sprint: Sprint): string[] {
  const merged = requireApproval(sprint).plan.tasks.filter(({ id }) => progressOf(sprint, id).status === 'merged');
  return [...new Set(merged.map(({ check }) => check))].filter((check) => check !== NO_COMMAND);
}

/** The open sprint, if a person has approved all of it and `command` may run now. */
export async function sprintReadyFor(project: Project, command: 'review' | 'close', force: boolean): Promise<Sprint> {
  const sprint = project.sprint();
  await recover(project, sprint);
  if (!project.standing(sprint).approved) throw new Refusal(NOT_APPROVED);
  await requireOrder(project, sprint, command, force);
  return sprint;
}

/** Runs the build, every merged task's check and the tests on the sprint's branch. Needs the sprint lock. */
export async function verifySprint(project: Project, sprint: Sprint): Promise<Failure | undefined> {
  const commit = await tipOf(project.repo, sprint.branch);
  const approval = sprint.approval;
  project.report(`Verifying ${sprint.branch}`);
  const failure = await verifyCommit(project, sprint, commit, 'review', mergedChecks(sprint));
  await project.record(sprint, () => {
    if (project.sprint() !== sprint || sprint.approval !== approval) {
      throw new Refusal('The sprint changed during its review. Run `/sprint-review` again.');
    }
    return [{ type: 'reviewed', commit, failure }];
  });
  return failure;
}

export async function reviewSprint(project: Project, force: boolean): Promise<Sprint> {
  const sprint = await sprintReadyFor(project, 'review', force);
  await project.lock('sprint', () => verifySprint(project, sprint), project.signal);
  return sprint;
}
