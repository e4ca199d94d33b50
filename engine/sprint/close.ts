import { branchClass } from '../config/branches.ts';
import { deleteBranch, findTip, isAncestor, remoteDefaults, tipOf } from '../git/branches.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { cleanUpClosed, type Kept } from '../task/clean-up.ts';
import { abortSprint } from '../task/stop.ts';
import { lines } from '../text.ts';
import { failureText } from '../verify/failure.ts';
import { requireApproval } from './approval.ts';
import { sprintReadyFor, verifySprint } from './review.ts';
import { claims, type Sprint } from './state.ts';
import { advanceTarget, combine } from './target.ts';

export interface Closing {
  sprint: Sprint;
  /** The target's new tip. Absent for an abandoned sprint. */
  landed?: string;
  kept: Kept;
}

/** The class of the sprint's target, if only a person's explicit word may merge into it. */
export async function guardedClass(project: Project, sprint: Sprint): Promise<string | undefined> {
  const kind = branchClass(sprint.target, requireApproval(sprint).terms.branches, await remoteDefaults(project.repo));
  return kind === 'development' ? undefined : kind;
}

/** The tip of the sprint's branch, once it is known to have passed. Forcing skips the order, never this. */
async function verifiedTip(project: Project, sprint: Sprint, force: boolean): Promise<string> {
  const tip = await tipOf(project.repo, sprint.branch);
  if (sprint.review?.commit === tip && !sprint.review.failure) return tip;
  if (!force) throw new Refusal(`${sprint.branch} has changed since its review. Run \`/sprint-review\` again.`);
  const failure = await verifySprint(project, sprint);
  if (failure)
    throw new Refusal(lines('The sprint fails verification, which --force does not skip.', failureText(failure)));
  return tip;
}

export async function closeSprint(project: Project, { merge = false, force = false }): Promise<Closing> {
  const { repo } = project;
  const sprint = await sprintReadyFor(project, 'close', force);
  const guarded = await guardedClass(project, sprint);
  const target = await tipOf(repo, sprint.target);
  const mergedByHand = await isAncestor(repo, await tipOf(repo, sprint.branch), target);
  if (guarded && !merge && !mergedByHand) {
    throw new Refusal(
      `${sprint.target} is a ${guarded} branch, so the sprint stays open on ${sprint.branch}. To merge it there, run \`/sprint-close --merge\`.`,
    );
  }
  if (claims(sprint).length > 0) await abortSprint(project, sprint, 'person');

  const land = async (): Promise<Closing> => {
    if (project.sprint() !== sprint) throw new Refusal(`Sprint ${sprint.number} has been closed meanwhile.`);
    const tip = await verifiedTip(project, sprint, force);
    const landed = await combine(project, sprint, target, tip);
    await advanceTarget(project, sprint, target, landed);
    await project.record(sprint, [{ type: 'sprint-closed', landed }]);
    const kept = await cleanUpClosed(project, sprint);
    const deleted = (await findTip(repo, sprint.branch)) === tip && (await deleteBranch(repo, sprint.branch));
    if (!deleted) kept.branches.unshift(sprint.branch);
    return { sprint, landed, kept };
  };
  return project.lock('sprint', land, project.signal);
}

/** Ends the sprint in any state. All of its work stays on its branches. */
export async function abandonSprint(project: Project): Promise<Closing> {
  const sprint = project.sprint();
  await abortSprint(project, sprint, 'person');
  const end = async (): Promise<Closing> => {
    await project.record(sprint, () => (project.sprint() === sprint ? [{ type: 'sprint-closed' }] : []));
    const kept = await cleanUpClosed(project, sprint);
    if (await findTip(project.repo, sprint.branch)) kept.branches.unshift(sprint.branch);
    return { sprint, kept };
  };
  return project.lock('sprint', end, project.signal);
}
