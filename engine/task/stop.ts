import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import type { Actor, Event } from '../sprint/events.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import type { Hold } from './hold.ts';
import { recover } from './recover.ts';
import { saveWork } from './save.ts';

const aborted = (by: Actor): string => `aborted by ${by === 'person' ? 'a person' : 'an agent'}`;

/** Once a task has passed verification, it is a moment from being merged, and nothing may come between. */
export function requireUnmerged(sprint: Sprint, id: string): void {
  if (progressOf(sprint, id).landing) {
    throw new Refusal(
      `Task ${id} is merged already. To change its work, add a task with \`/sprint-plan\`, or take it out with \`/sprint-task ${id} revert\`.`,
    );
  }
}

/** Ends a claim from within, keeping the work as a commit. */
export async function giveUp(hold: Hold, by: Actor, reason: string): Promise<void> {
  await hold.record([{ type: 'task-stopped', task: hold.id, by, reason }]);
  await saveWork(hold.project, hold.sprint, hold.id);
}

/** The next start of the sprint takes it up again, if the budget then covers it. */
export async function stopForBudget(hold: Hold, reason: string): Promise<void> {
  await hold.record([{ type: 'task-stopped', task: hold.id, by: 'engine', reason, withSprint: true }]);
  await saveWork(hold.project, hold.sprint, hold.id);
}

/** Stops one task, begun or not. Its executor learns of it from the journal. */
export async function abortTask(project: Project, sprint: Sprint, id: string, by: Actor): Promise<void> {
  await recover(project, sprint);
  await project.record(sprint, () => {
    requireUnmerged(sprint, id);
    if (by !== 'person' && progressOf(sprint, id).status !== 'running')
      throw new Refusal(`Task ${id} is not running, so only a person can set it aside.`);
    return [{ type: 'task-stopped', task: id, by, reason: aborted(by) }];
  });
  await saveWork(project, sprint, id);
}

/** Stops every running task, and starts no other until a person resumes the sprint. Returns the stopped tasks. */
export async function abortSprint(project: Project, sprint: Sprint, by: Actor): Promise<string[]> {
  await recover(project, sprint);
  let ids: string[] = [];
  await project.record(sprint, () => {
    ids = claims(sprint).flatMap(({ task }) => (progressOf(sprint, task).landing ? [] : [task]));
    const stop = (task: string): Event => ({ type: 'task-stopped', task, by, reason: aborted(by), withSprint: true });
    return [{ type: 'sprint-halted' }, ...ids.map(stop)];
  });
  for (const id of ids) await saveWork(project, sprint, id);
  return ids;
}
