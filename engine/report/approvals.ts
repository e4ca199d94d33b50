// What each approval covered, and how it differs from the one before.
import { isDeepStrictEqual } from 'node:util';
import type { Approval } from '../sprint/state.ts';
import type { ApprovalRecord, Change } from './model.ts';

function changedKeys(task: string | null, before: object, after: object): Change[] {
  const [was, is] = [new Map<string, unknown>(Object.entries(before)), new Map<string, unknown>(Object.entries(after))];
  return [...new Set([...is.keys(), ...was.keys()])]
    .filter((key) => !isDeepStrictEqual(was.get(key), is.get(key)))
    .map((key) => ({ task, change: 'changed', key, from: was.get(key) ?? null, to: is.get(key) ?? null }));
}

const besidesTasks = ({ plan: { tasks, ...plan }, terms, acceptBaseline }: Approval): object => ({
  ...plan,
  ...terms,
  acceptBaseline,
});

function changesBetween(before: Approval, after: Approval): Change[] {
  const earlier = new Map(before.plan.tasks.map((task) => [task.id, task]));
  const kept = new Set(after.plan.tasks.map(({ id }) => id));
  return [
    ...after.plan.tasks.flatMap((task): Change[] => {
      const was = earlier.get(task.id);
      return was
        ? changedKeys(task.id, was, task)
        : [{ task: task.id, change: 'added', key: null, from: null, to: task.title }];
    }),
    ...before.plan.tasks
      .filter(({ id }) => !kept.has(id))
      .map(({ id, title }): Change => ({ task: id, change: 'dropped', key: null, from: title, to: null })),
    ...changedKeys(null, besidesTasks(before), besidesTasks(after)),
  ];
}

export function approvalRecords(approvals: readonly Approval[]): ApprovalRecord[] {
  return approvals.map((approval, index) => {
    const { at, by, plan, terms, acceptBaseline } = approval;
    const { setup = null, build = null, test = null, budget } = terms;
    const before = approvals[index - 1];
    return {
      at,
      by,
      tasks: plan.tasks.map(({ id, title, size, files, check }) => ({ id, title, size, files, check })),
      commands: { setup, build, test },
      budget,
      acceptBaseline,
      changes: before ? changesBetween(before, approval) : null,
    };
  });
}
