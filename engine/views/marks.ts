import type { TaskState } from '../sprint/board.ts';

/** Each state has a shape of its own, so that none is told by colour alone. They are in the order of interest. */
export const MARKS: Record<TaskState, string> = {
  failed: '✗',
  stopped: '■',
  running: '▶',
  verifying: '◆',
  ready: '○',
  waiting: '·',
  blocked: '!',
  deferred: '-',
  merged: '✓',
};

export const STATES = Object.keys(MARKS) as TaskState[];

/** How many are in each state that any is in. */
export const tally = (tasks: readonly { state: TaskState }[]): [TaskState, number][] =>
  STATES.flatMap((name) => {
    const count = tasks.filter(({ state }) => state === name).length;
    return count > 0 ? [[name, count]] : [];
  });

export const byInterest = <T extends { state: TaskState; needsPerson: boolean }>(tasks: readonly T[]): T[] =>
  tasks.toSorted(
    (a, b) => Number(b.needsPerson) - Number(a.needsPerson) || STATES.indexOf(a.state) - STATES.indexOf(b.state),
  );
