import { isDeepStrictEqual } from 'node:util';
import type { Terms } from '../config/terms.ts';
import { differences } from '../plan/changes.ts';
import { NO_COMMAND, type Plan, type Task } from '../plan/plan.ts';
import { Refusal } from '../refusal.ts';
import { type Approval, isMerged, progressOf, type Sprint } from './state.ts';

export const NOT_APPROVED = 'The plan is not approved. A person approves it with `/sprint-approve`.';

export function requireApproval({ approval }: Sprint): Approval {
  if (!approval) throw new Refusal(NOT_APPROVED);
  return approval;
}

/** `terms` are those that the config gives now; undefined if it cannot be read. */
export function termsApproved({ approval }: Sprint, terms: Terms | undefined): boolean {
  return approval !== undefined && isDeepStrictEqual(approval.terms, terms);
}

export function isApproved(sprint: Sprint, terms: Terms | undefined): boolean {
  return termsApproved(sprint, terms) && isDeepStrictEqual(sprint.approval?.plan, sprint.plan);
}

/** The fold replaces a plan and never edits one, so each pair is compared once. */
const compared = new WeakMap<Plan, { with: Plan; same: ReadonlyMap<string, Task> }>();

/** The tasks that are, word for word, as a person approved them, along with the requirements that they cover. */
export function approvedTasks({ approval, plan }: Sprint): ReadonlyMap<string, Task> {
  if (!approval) return new Map();
  const known = compared.get(plan);
  if (known?.with === approval.plan) return known.same;
  const differing = differences(approval.plan, plan);
  const same = new Map(plan.tasks.filter((task) => differing(task)?.length === 0).map((task) => [task.id, task]));
  compared.set(plan, { with: approval.plan, same });
  return same;
}

/** The task's files, with those that a person has added since. */
export function filesOf(sprint: Sprint, task: Task): string[] {
  return [...task.files, ...progressOf(sprint, task.id).widened];
}

/** The checks of the merged tasks, each once. */
export function mergedChecks(sprint: Sprint, except?: string): string[] {
  const merged = requireApproval(sprint).plan.tasks.filter(({ id }) => isMerged(sprint, id) && id !== except);
  return [...new Set(merged.map(({ check }) => check))].filter((check) => check !== NO_COMMAND);
}

/** What proves a task: its own check, or for one that brings the target in, those of the tasks merged so far. */
export function checksOf(sprint: Sprint, { check, merges }: Task): string[] {
  return merges ? mergedChecks(sprint) : check === NO_COMMAND ? [] : [check];
}
