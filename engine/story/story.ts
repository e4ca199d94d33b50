// How a sprint went, in time. The sprint's own fold keeps only where it stands.
import type { Spent } from '../money/usage.ts';
import type { Actor, Landing } from '../sprint/events.ts';
import type { Approval } from '../sprint/state.ts';
import type { Failure } from '../verify/failure.ts';

/** One stretch of an executor's work. Several share a number if the work was cut short before it was judged. */
export interface Stint {
  task: string;
  attempt: number;
  startedAt: string;
  verifyingAt?: string;
  endedAt?: string;
  outcome?: 'merged' | 'proposed' | 'rejected' | 'stopped' | 'deferred' | 'released';
  failure?: Failure;
  /** Tool calls, where the hooks counted them. */
  calls?: number;
  /** What passed verification. Unlike the sprint's own record of it, it outlasts a revert. */
  landing?: Landing;
}

/** Something that was done to the sprint or a task, outside the plan's own course. */
export interface Intervention {
  at: string;
  task?: string;
  /** Absent where the journal does not say. */
  by?: Actor;
  action:
    | 'stopped'
    | 'deferred'
    | 'retried'
    | 'reverted'
    | 'guided'
    | 'widened'
    | 'warned'
    | 'restarted'
    | 'added'
    | 'replanned'
    | 'paused'
    | 'aborted'
    | 'forced';
  detail?: string;
}

export interface Objection {
  at: string;
  task?: string;
  rule: string;
  /** `block`, unless a project's rule only warns. */
  action: string;
  reason: string;
  tool: string;
  role: string;
}

export interface Story {
  number: number;
  startedAt?: string;
  endedAt?: string;
  approvals: Approval[];
  stints: Stint[];
  interventions: Intervention[];
  objections: Objection[];
  conflicts: { at: string; task: string; files: string[] }[];
  /** By source, with its planning. */
  spent: Map<string, Spent>;
  /** What the ledger remembered of earlier sprints when this one opened. */
  past: Spent[][];
}

export type Stories = Map<number, Story>;
