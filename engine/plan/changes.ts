import { isDeepStrictEqual } from 'node:util';
import type { Plan, Task } from './plan.ts';

/** For each task of `after`, what is not as in `before`: its keys, or `requirements`. Undefined for a new task. */
export function differences(before: Plan | undefined, after: Plan): (task: Task) => string[] | undefined {
  const earlier = new Map(before?.tasks.map((task) => [task.id, task]));
  return (task) => {
    const was = earlier.get(task.id);
    if (!was) return undefined;
    if (before === after) return [];
    const keys = [...new Set([...Object.keys(task), ...Object.keys(was)])] as (keyof Task)[];
    const isReworded = task.covers.some(
      (id) => was.covers.includes(id) && before?.requirements[id] !== after.requirements[id],
    );
    return [...keys.filter((key) => !isDeepStrictEqual(task[key], was[key])), ...(isReworded ? ['requirements'] : [])];
  };
}

/** The new tasks, and those that differ. */
export function changedTasks(before: Plan | undefined, after: Plan): Task[] {
  const differing = differences(before, after);
  return after.tasks.filter((task) => differing(task)?.length !== 0);
}
