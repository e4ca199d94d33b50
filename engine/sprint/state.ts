import type { Terms } from '../config/terms.ts';
import type { GateFinding } from '../gates/findings.ts';
import type { Finding, Plan, Task } from '../plan/plan.ts';
import type { Critique, DecisionRecord } from '../planning/events.ts';
import type { ProcessIdentity } from '../process/identity.ts';
import type { Remark, Settlement } from '../review/events.ts';
import type { Suite } from '../verify/baseline.ts';
import type { Failure } from '../verify/failure.ts';
import type { Actor, Claim, Event, Landing, Opening, Proposal, PullLink, SprintProposal } from './events.ts';

export const ATTEMPTS = 3;

/** What has happened to a task. What it is to do is in the plan. */
export interface Progress {
  status: 'open' | 'running' | 'verifying' | 'proposed' | 'merged' | 'failed' | 'stopped' | 'deferred';
  /** The times that its work was judged. */
  attempts: number;
  lastAttempt: number;
  retriedByAgent: boolean;
  widened: string[];
  guidance: string[];
  /** How much of those two there was when its executor was last about to be briefed. The rest is news to it. */
  briefed: { guidance: number; widened: number };
  /** Files that were left with conflict markers. */
  conflicts: string[];
  /** Tool calls in the latest attempt, as last recorded. */
  calls?: number;
  /** The milliseconds for which executors have held it, and when the one that holds it now began. */
  workedMs?: number;
  heldSince?: number;
  /** An earlier executor has had it, and why that one stopped, if it did. */
  earlier?: { reason?: string };
  lastStop?: string;
  issue?: number;
  /** Its issue was in the backlog before the sprint. */
  adopted?: boolean;
  /** Every form that it has had, to tell what Paceline put on its issue from what a person did. */
  forms: Pick<Task, 'type' | 'title' | 'size' | 'after'>[];
  /** The shell of an --agent-command. */
  process?: ProcessIdentity;
  proposal?: Proposal;
  pushed?: string;
  pushedAt?: number;
  pull?: PullLink;
  branch?: string;
  offeredAt?: number;
  claim?: Claim;
  /** The worktree that an executor last worked in, which may hold more than the branch does. */
  worktree?: string;
  failure?: Failure;
  setAside?: { by: Actor; reason: string; withSprint?: boolean };
  landing?: Landing;
  /** Its place among the sprint's landings. */
  landingNumber?: number;
  /** It was merged once, and taken out again. */
  reverted?: boolean;
}

export interface Approval {
  by: string;
  at: string;
  plan: Plan;
  terms: Terms;
  acceptBaseline: boolean;
}

export interface Review {
  commit: string;
  failure?: Failure;
  findings: GateFinding[];
  /** A reviewer was to be started. */
  withReader?: boolean;
  /** Set once a reviewer has read this commit. */
  summary?: string;
}

export interface Sprint extends Opening {
  number: number;
  state: 'planning' | 'executing' | 'reviewing' | 'closed' | 'abandoned';
  openedAt: string;
  /** Set by an abort of the whole sprint, until a person starts it again. */
  halted: boolean;
  /** Running tasks go on, and no other begins. */
  paused?: boolean;
  /** How often it has been started or resumed, and in which conversation last. */
  starts: number;
  session?: string;
  /** When it was first started, and when it was last started or a task was last let go. */
  startedAt?: number;
  activeAt?: number;
  /** The merge commit of the task that merged last. */
  lastMerge?: string;
  landings?: number;
  approval?: Approval;
  /** What the plan's check warned of. */
  warnings?: Finding[];
  /** The latest, with the plan that it was of. */
  critique?: Critique & { plan: Plan };
  decision?: DecisionRecord;
  /** The repository's tests before the sprint, and at its branch's tip. */
  baseline?: Suite;
  suite?: Suite;
  review?: Review;
  /** All that reviewers have found, each with the commit that they read. */
  remarks: (Remark & { id: string; commit: string })[];
  /** What has been done about findings, by their keys. */
  settlements: Map<string, Settlement>;
  /** Also holds tasks that a later plan dropped. */
  progress: Map<string, Progress>;
  /** Every claim whose worktree has not been removed yet, by the worktree's path. */
  worktrees: Map<string, Claim & { task: string }>;
  /** What went wrong on the way, for the lesson. */
  incidents: { task?: string; kind: string; message: string }[];
  /** The titles of the lessons that were written during it. */
  lessons: string[];
  /** Every title that its plan has had. */
  titles: string[];
  milestone?: number;
  /** What its issues say under Implementation. */
  implementation?: string;
  /** Set if it closed with a pull request. */
  proposed?: SprintProposal;
  pull?: PullLink;
  forced: { at: string; by: string; command: string }[];
  /** The events that the tracker has not been told of. */
  outbox: { line: number; at: string; event: Event }[];
}

export function isOpen({ state }: Sprint): boolean {
  return state !== 'closed' && state !== 'abandoned';
}

export function progressOf(sprint: Sprint, id: string): Progress {
  const known = sprint.progress.get(id);
  if (known) return known;
  const fresh: Progress = {
    status: 'open',
    attempts: 0,
    lastAttempt: ATTEMPTS,
    retriedByAgent: false,
    widened: [],
    guidance: [],
    briefed: { guidance: 0, widened: 0 },
    conflicts: [],
    forms: [],
  };
  sprint.progress.set(id, fresh);
  return fresh;
}

export const isMerged = (sprint: Sprint, id: string): boolean => sprint.progress.get(id)?.status === 'merged';

/** The tasks that an executor holds now. */
export function claims(sprint: Sprint): { task: string; claim: Claim }[] {
  return [...sprint.progress].flatMap(([task, { claim }]) => (claim ? [{ task, claim }] : []));
}

/** The tasks that wait for their pull requests. */
export function proposedTasks(sprint: Sprint): string[] {
  return [...sprint.progress].flatMap(([task, { status }]) => (status === 'proposed' ? [task] : []));
}
