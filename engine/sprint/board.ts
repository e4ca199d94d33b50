import type { Terms } from '../config/terms.ts';
import { dependencyOrder } from '../plan/graph.ts';
import type { Task } from '../plan/plan.ts';
import { Scope } from '../plan/scope.ts';
import { listed } from '../text.ts';
import { failureLine } from '../verify/failure.ts';
import { approvedTasks, filesOf, termsApproved } from './approval.ts';
import { claims, type Progress, progressOf, proposedTasks, type Sprint } from './state.ts';

export type TaskState = Exclude<Progress['status'], 'open' | 'proposed'> | 'waiting' | 'ready' | 'blocked';

export interface Row {
  task: Task;
  progress: Progress;
  scope: Scope;
  state: TaskState;
  /** What it waits on, or why it is not going on. */
  reason?: string;
}

type Standing = Pick<Row, 'state' | 'reason'>;

function recorded({ status, failure, setAside, attempts, lastAttempt, pull, landing }: Progress): Standing | undefined {
  if (status === 'open') return undefined;
  const warnings = landing?.evidence?.findings.filter(({ severity }) => severity === 'warning') ?? [];
  if (status === 'merged' && warnings.length > 0)
    return { state: status, reason: `warnings: ${[...new Set(warnings.map(({ rule }) => rule))].join(', ')}` };
  if (status === 'proposed') {
    return {
      state: 'verifying',
      reason: `waits for ${pull?.url ?? 'its pull request'}${pull?.declined ? `. ${pull.declined}` : ''}`,
    };
  }
  if (status === 'failed') return { state: status, reason: failure && failureLine(failure) };
  if (setAside || !failure) return { state: status, reason: setAside?.reason };
  return { state: status, reason: `attempt ${attempts + 1} of ${lastAttempt}; last failure: ${failure.kind}` };
}

/** An executor that has the task keeps it until it hands in, and its work is then kept unmerged. */
function deferredByPlan({ defer }: Task, { claim, status }: Progress): Standing | undefined {
  return defer && !claim && status !== 'merged' && status !== 'proposed'
    ? { state: 'deferred', reason: defer }
    : undefined;
}

function behind(needs: Row[]): Standing | undefined {
  const broken = needs.find(({ state }) => state === 'failed' || state === 'stopped' || state === 'blocked');
  const cause = needs.find(({ state }) => state === 'deferred') ?? broken;
  if (!cause) return undefined;
  const reason = `needs ${cause.task.id}, which ${cause.state === 'failed' ? 'failed' : `is ${cause.state}`}`;
  return { state: cause.state === 'deferred' ? 'deferred' : 'blocked', reason };
}

/** Where each task of the plan stands, in the plan's order. `terms` are those that the config gives now. */
export function board(sprint: Sprint, terms: Terms | undefined): Row[] {
  const approved = termsApproved(sprint, terms) ? approvedTasks(sprint) : new Map<string, Task>();
  // A running task changes the files that it was approved with, even if a newer plan says otherwise.
  const held = new Set([...claims(sprint).map(({ task }) => task), ...proposedTasks(sprint)]);
  const busy = [...(sprint.approval?.plan.tasks ?? []), ...sprint.plan.tasks]
    .filter(({ id }) => held.has(id))
    .map((task) => ({ id: task.id, scope: new Scope(filesOf(sprint, task)) }));

  const open = (task: Task, scope: Scope, needs: Row[]): Standing => {
    const awaited = needs.filter(({ state }) => state !== 'merged').map((row) => row.task.id);
    if (!approved.has(task.id)) awaited.unshift('approval');
    if (awaited.length > 0) return { state: 'waiting', reason: `waits for ${listed(awaited)}` };
    const rival = busy.find((other) => other.scope.overlaps(scope));
    return rival ? { state: 'waiting', reason: `waits for ${rival.id}, whose files overlap` } : { state: 'ready' };
  };

  const rows = new Map<string, Row>();
  for (const task of dependencyOrder(sprint.plan.tasks)) {
    const progress = progressOf(sprint, task.id);
    const scope = new Scope(filesOf(sprint, task));
    const needs = task.after.flatMap((id) => rows.get(id) ?? []);
    const standing = deferredByPlan(task, progress) ?? recorded(progress) ?? behind(needs) ?? open(task, scope, needs);
    rows.set(task.id, { task, progress, scope, ...standing });
  }
  return sprint.plan.tasks.flatMap(({ id }) => rows.get(id) ?? []);
}

export function idsIn(rows: readonly Row[], ...states: TaskState[]): string[] {
  return rows.filter(({ state }) => states.includes(state)).map(({ task }) => task.id);
}

/** The tasks that are neither merged nor deferred. */
export function unfinished(rows: readonly Row[]): Row[] {
  return rows.filter(({ state }) => state !== 'merged' && state !== 'deferred');
}
