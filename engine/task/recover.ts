import { findTip, isAncestor } from '../git/branches.ts';
import { isAlive } from '../process/identity.ts';
import type { Project } from '../project.ts';
import type { Event } from '../sprint/events.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { saveWork } from './save.ts';

/** Git is the proof: a task whose verified commit is on the sprint's branch is merged, whatever was cut short. */
export async function settleLanding(
  project: Project,
  sprint: Sprint,
  task: string,
  otherwise: 'task-released' | 'task-unjudged',
): Promise<Event> {
  const { landing } = progressOf(sprint, task);
  const tip = landing && (await findTip(project.repo, sprint.branch));
  const landed = landing && tip && (await isAncestor(project.repo, landing.commit, tip));
  return { type: landed ? 'task-merged' : otherwise, task };
}

/** Frees the tasks of a server or driver that has died, with their work committed. */
export async function recover(project: Project, sprint: Sprint): Promise<void> {
  for (const { task, claim } of claims(sprint)) {
    if (isAlive(claim.owner)) continue;
    await saveWork(project, sprint, task);
    const event = await settleLanding(project, sprint, task, 'task-released');
    await project.record(sprint, () => (progressOf(sprint, task).claim?.id === claim.id ? [event] : []));
  }
}
