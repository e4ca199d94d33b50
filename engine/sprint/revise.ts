import { isDeepStrictEqual } from 'node:util';
import type { Finding, Plan, Task } from '../plan/plan.ts';
import type { Sprint } from './state.ts';

/**
 * The plan that results from submitting `next` to an open sprint. Merged tasks stay as they were built, as do those
 * that the engine added. Only a merged task's check can change, because the review runs it again.
 */
export function revise(sprint: Sprint, next: Plan): { plan: Plan; findings: Finding[] } {
  const stays = ({ id, merges }: Task): boolean => merges !== undefined || sprint.progress.get(id)?.status === 'merged';
  const staying = new Map(sprint.plan.tasks.filter(stays).map((task) => [task.id, task]));
  const findings: Finding[] = [];
  const tasks = next.tasks.map((task) => {
    const built = staying.get(task.id);
    if (!built) return task;
    staying.delete(task.id);
    const kept = { ...built, check: task.check };
    if (!isDeepStrictEqual(kept, task)) {
      const message = `Task ${task.id} is merged already, so it stays as it was built. Put the change in a new task.`;
      findings.push({ rule: 'already-merged', severity: 'warning', message, task: task.id });
    }
    return kept;
  });
  const before = sprint.plan.tasks;
  for (const task of staying.values()) tasks.splice(before.indexOf(task), 0, task);
  return { plan: { ...next, tasks }, findings };
}
