import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { recover } from '../task/recover.ts';
import type { Failure } from '../verify/failure.ts';
import { verifyCommit } from '../verify/verify.ts';
import { mergedChecks, NOT_APPROVED } from './approval.ts';
import { requireOrder } from './order.ts';
import { provenTip } from './proof.ts';
import type { Sprint } from './state.ts';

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
  const commit = await provenTip(project.repo, sprint);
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
