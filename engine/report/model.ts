// A report, as its JSON. The keys are promised to users: add, and never rename or remove. What is not known is null.
import type { Budget } from '../config/money.ts';
import type { GateFinding } from '../gates/findings.ts';
import type { Size } from '../plan/plan.ts';
import type { FindingRecord, ReviewVerdict } from '../review/findings.ts';
import type { TaskState } from '../sprint/board.ts';
import type { Actor } from '../sprint/events.ts';
import type { Sprint } from '../sprint/state.ts';
import type { Intervention, Objection, Stint } from '../story/story.ts';
import type { FirstAttempts, Trends } from '../story/trends.ts';
import type { Run } from '../verify/evidence.ts';
import type { FailureKind } from '../verify/failure.ts';

export const GENERATOR = 'paceline report';

export interface Figures {
  dollars: number | null;
  seconds: number | null;
  calls: number | null;
}

export interface Change {
  /** Null for what concerns the whole sprint. */
  task: string | null;
  change: 'added' | 'dropped' | 'changed';
  key: string | null;
  from: unknown;
  to: unknown;
}

export interface ApprovalRecord {
  at: string;
  by: string;
  tasks: { id: string; title: string; size: Size; files: string[]; check: string }[];
  commands: Record<'setup' | 'build' | 'test', string | null>;
  budget: Budget;
  acceptBaseline: boolean;
  /** Since the approval before it. Null for the first. */
  changes: Change[] | null;
}

export interface FailureRecord {
  kind: FailureKind;
  message: string;
  lastLines: string | null;
}

export interface AttemptRecord extends Figures {
  number: number;
  outcome: NonNullable<Stint['outcome']> | 'running';
  /** More than one, if it was cut short and taken up again. */
  periods: { startedAt: string; endedAt: string | null }[];
  failure: FailureRecord | null;
  evidence: { commit: string; summary: string; runs: Run[]; findings: GateFinding[] } | null;
}

export interface TaskRecord {
  id: string;
  title: string;
  size: Size;
  issue: number | null;
  state: TaskState | 'dropped';
  reason: string | null;
  estimated: Figures;
  real: Figures;
  attempts: AttemptRecord[];
}

export interface ReviewRecord {
  /** Null if there has been no review since the last change. */
  verdict: ReviewVerdict | null;
  summary: string | null;
  failure: FailureRecord | null;
  findings: FindingRecord[];
}

export interface Spend {
  /** Of all agents. Null unless all of their work was metered and priced. */
  dollars: number | null;
  /** The part of it that is known. */
  atLeast: number | null;
  budget: number | null;
  roles: { role: string; dollars: number | null; tokens: number; basis: string }[];
}

export interface SprintRecord extends Pick<Sprint, 'number' | 'state' | 'branch' | 'target' | 'openedAt'> {
  title: string;
  startedAt: string | null;
  endedAt: string | null;
  /** By the clock, from its start to its end or to now. */
  seconds: number | null;
  firstAttempts: FirstAttempts;
  /** The sums over its tasks. */
  estimated: Figures;
  real: Figures;
  spend: Spend;
}

export interface History extends Trends {
  sprints: (Pick<SprintRecord, 'number' | 'title' | 'state' | 'firstAttempts'> & { tasks: number; merged: number })[];
}

export interface Report {
  generator: typeof GENERATOR;
  generatedAt: string;
  sprint: SprintRecord | null;
  approvals: ApprovalRecord[];
  tasks: TaskRecord[];
  interventions: (Pick<Intervention, 'at' | 'action'> & {
    task: string | null;
    by: Actor | null;
    detail: string | null;
  })[];
  denials: (Omit<Objection, 'task'> & { task: string | null })[];
  conflicts: { at: string; task: string; files: string[] }[];
  review: ReviewRecord | null;
  history: History;
}
