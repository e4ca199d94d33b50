import { didYouMean } from '../input/suggest.ts';
import type { Task } from '../plan/plan.ts';
import { Refusal } from '../refusal.ts';
import { requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { clip, listed } from '../text.ts';

export function findTask({ number, plan }: Sprint, id: string): Task {
  const task = plan.tasks.find((each) => each.id === id.normalize('NFC'));
  if (task) return task;
  const ids = plan.tasks.map((each) => each.id);
  throw new Refusal(`Sprint ${number} has no task ${clip(id, 80)}.${didYouMean(id, ids) || ` It has ${listed(ids)}.`}`);
}

/** The task as it was approved, whatever a newer plan says. */
export const approvedTask = (sprint: Sprint, id: string): Task =>
  findTask({ ...sprint, plan: requireApproval(sprint).plan }, id);
