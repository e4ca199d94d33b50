import { branchClass } from '../config/branches.ts';
import { deleteBranch, findTip, isAncestor, moveBranch, remoteDefaults, tipOf } from '../git/branches.ts';
import { fetchTip, push, requireRemote } from '../git/remotes.ts';
import { type Draft, draftLesson } from '../lessons/draft.ts';
import { forget, lessonDestination, saveLesson } from '../lessons/store.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { verdictOf } from '../review/findings.ts';
import { verifySprint } from '../review/run.ts';
import { cleanUpClosed, type Kept } from '../task/clean-up.ts';
import { abortSprint } from '../task/stop.ts';
import { lines } from '../text.ts';
import { isRemote, openTracker } from '../trackers/open.ts';
import { reviewText } from '../views/review.ts';
import { requireApproval } from './approval.ts';
import { requireNotCheckedOut } from './base.ts';
import { provenTip } from './proof.ts';
import { addRecords, type Records } from './records.ts';
import { sprintReadyFor } from './review.ts';
import { claims, type Sprint } from './state.ts';
import { advanceTarget, combine } from './target.ts';

export interface Closing {
  sprint: Sprint;
  /** The target's new tip. Absent for a sprint that was abandoned, or proposed in a pull request. */
  landed?: string;
  records?: Records;
  draft?: Draft;
  kept: Kept;
}

/** What makes the sprint's target one that only a pull request or a person's explicit word may change, if anything. */
export async function guardedClass(project: Project, sprint: Sprint): Promise<string | undefined> {
  const kind = branchClass(sprint.target, requireApproval(sprint).terms.branches, await remoteDefaults(project.repo));
  if (kind !== 'development') return kind;
  // In an outage a development branch is merged here, which pushes nothing.
  const protection = await openTracker(project)
    .then(({ forge }) => forge?.protection(sprint.target))
    .catch(() => undefined);
  return protection?.protected ? 'protected' : undefined;
}

/** The tip of the sprint's branch, once it is known to have passed. Forcing skips the order, never this. */
async function verifiedTip(project: Project, sprint: Sprint, force: boolean): Promise<string> {
  const tip = await provenTip(project.repo, sprint);
  if (sprint.review?.commit !== tip || sprint.review.failure) {
    if (!force) throw new Refusal(`${sprint.branch} has changed since its review. Run \`/sprint-review\` again.`);
    await verifySprint(project, sprint);
  }
  if (verdictOf(sprint) === 'blocked')
    throw new Refusal(
      lines('The sprint fails verification or review, which --force does not skip.', reviewText(sprint)),
    );
  return tip;
}

/** A lesson that was written under the sprint's own title stands in for the draft. */
async function keepDraft(project: Project, sprint: Sprint): Promise<Draft | undefined> {
  const draft = draftLesson(sprint);
  if (!draft || sprint.lessons.includes(draft.lesson.title)) return undefined;
  await saveLesson(project, draft.lesson, await lessonDestination(project), new Date().toISOString().slice(0, 10));
  return draft;
}

/** A pull request is merged into the remote's target, whatever the local one holds. */
async function remoteTarget({ repo }: Project, { target, tracker }: Sprint): Promise<string> {
  const { name } = await requireRemote(repo, tracker?.repo ?? '');
  const tip = await fetchTip(repo, name, target);
  if (!tip)
    throw new Refusal(`${target} is not on ${name}, so no pull request can lead into it. Push it, and close again.`);
  return tip;
}

/** Pushes the branch. The pull request itself is a write to the tracker, and is queued like any other. */
async function propose(project: Project, sprint: Sprint, onto: string, tip: string, merge: boolean): Promise<Records> {
  const { repo } = project;
  const remote = await requireRemote(repo, sprint.tracker?.repo ?? '');
  const records = await addRecords(project, sprint, tip, tip);
  const { commit } = records;
  if (commit !== tip) await requireNotCheckedOut(repo, sprint.branch);
  await push(repo, remote.name, commit, sprint.branch);
  await moveBranch(repo, sprint.branch, commit, tip);
  await project.record(sprint, [{ type: 'sprint-closed', proposed: { commit, onto, merge } }]);
  return records;
}

async function land(project: Project, sprint: Sprint, target: string, combined: string, tip: string): Promise<Records> {
  // A sprint that the user has merged by hand is only tidied up: nothing is committed to the target behind them.
  const records =
    combined === target ? { commit: target, lessons: [], notes: [] } : await addRecords(project, sprint, combined, tip);
  await advanceTarget(project, sprint, target, records.commit);
  await project.record(sprint, [{ type: 'sprint-closed', landed: records.commit }]);
  return records;
}

export async function closeSprint(project: Project, { merge = false, force = false }): Promise<Closing> {
  const { repo } = project;
  const sprint = await sprintReadyFor(project, 'close', force);
  const target = await tipOf(repo, sprint.target);
  const mergedByHand = await isAncestor(repo, await provenTip(repo, sprint), target);
  if (!force && !(await isAncestor(repo, sprint.base, target))) {
    throw new Refusal(
      `${sprint.target} no longer holds ${sprint.base.slice(0, 10)}, which the sprint began from, and closing would bring it back. If that is what you want, add --force.`,
    );
  }
  const guarded = mergedByHand ? undefined : await guardedClass(project, sprint);
  const byPull = guarded !== undefined && isRemote(sprint);
  if (guarded && !byPull && !merge) {
    throw new Refusal(
      `${sprint.target} is a ${guarded} branch, so the sprint stays open on ${sprint.branch}. To merge it there, run \`/sprint-close --merge\`.`,
    );
  }
  if (claims(sprint).length > 0) await abortSprint(project, sprint, 'person');

  const end = async (): Promise<Closing> => {
    if (project.sprint() !== sprint) throw new Refusal(`Sprint ${sprint.number} has been closed meanwhile.`);
    const tip = await verifiedTip(project, sprint, force);
    const onto = byPull ? await remoteTarget(project, sprint) : target;
    const combined = await combine(project, sprint, onto, tip);
    const draft = await keepDraft(project, sprint);
    const records = await (byPull
      ? propose(project, sprint, onto, tip, merge)
      : land(project, sprint, target, combined, tip));
    for (const lesson of records.lessons) await forget(project, 'files', lesson);
    const kept = await cleanUpClosed(project, sprint);
    const deleted =
      !byPull && (await findTip(repo, sprint.branch)) === tip && (await deleteBranch(repo, sprint.branch));
    if (!deleted) kept.branches.unshift(sprint.branch);
    return { sprint, landed: byPull ? undefined : records.commit, records, draft, kept };
  };
  return project.lock('sprint', end, project.signal);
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
