// The journal's format. Stored sprints must keep opening: add events and optional fields, and never change one.
import type { Commands } from '../config/detect.ts';
import type { Terms } from '../config/terms.ts';
import type { Plan, Task } from '../plan/plan.ts';
import type { ProcessIdentity } from '../process/identity.ts';
import type { Failure } from '../verify/failure.ts';

/** One executor's hold on one task. */
export interface Claim {
  id: string;
  /** The server or driver that the executor works through. The claim lapses with it. */
  owner: ProcessIdentity;
  /** Claude Code's id for the executor. */
  agent?: string;
  worktree: string;
  /** The branch that Claude Code made with that worktree. */
  hostBranch?: string;
  /** Claude Code had locked that worktree, as it does until the agent ends. */
  hostLocked?: boolean;
}

export interface Landing {
  /** The merge commit that passed verification. */
  commit: string;
  /** The tip of the task's branch that it was made from. */
  head: string;
  summary: string;
}

/** Who decided: a person, an agent through a tool, or the engine. */
export type Actor = 'person' | 'agent' | 'engine';

export type TaskEvent = { task: string } & (
  | { type: 'task-offered' }
  | { type: 'task-begun'; claim: Claim; branch: string }
  | { type: 'task-moved' }
  | { type: 'task-verifying' }
  | { type: 'task-unjudged' }
  | { type: 'task-rejected'; failure: Failure; final: boolean }
  | { type: 'task-conflicted'; files: string[] }
  | { type: 'task-verified'; landing: Landing }
  | { type: 'task-merged' }
  | { type: 'task-released' }
  | { type: 'task-stopped'; by: Actor; reason: string; withSprint?: boolean }
  | { type: 'task-deferred'; by: Actor; reason: string }
  | { type: 'task-retried'; by: Actor }
  | { type: 'task-guided'; by: Actor; guidance: string }
  | { type: 'task-widened'; files: string[] }
  | { type: 'task-counted'; calls: number }
  | { type: 'task-warned'; rule: string; checkpoint: boolean }
  | { type: 'issue-linked'; issue: number }
);

export interface Opening {
  branch: string;
  target: string;
  base: string;
  /** The checkout whose config counts, relative to git's common folder so that the repository can be moved. */
  checkout: string;
  detected: Commands;
  plan: Plan;
  source: string;
}

export type SprintEvent =
  | ({ type: 'sprint-opened' } & Opening)
  | { type: 'plan-submitted'; plan: Plan; source: string }
  | { type: 'task-added'; added: Task }
  | { type: 'base-moved'; base: string; detected: Commands }
  | { type: 'approved'; by: string; terms: Terms; acceptBaseline: boolean }
  | { type: 'sprint-started'; session?: string }
  | { type: 'offers-withdrawn' }
  | { type: 'guard-objected'; rule: string; action: string; reason: string; tool: string; role: string; agent?: string }
  | { type: 'sprint-halted' }
  | { type: 'reviewed'; commit: string; failure?: Failure }
  | { type: 'forced'; by: string; command: string }
  | { type: 'sprint-closed'; landed?: string }
  | { type: 'worktree-removed'; worktree: string }
  | { type: 'mirrored'; through: number };

export type Event = SprintEvent | TaskEvent;

/** One line of the journal. Its events happen together or not at all. */
export interface Entry {
  at: string;
  /** 0 for a denial between sprints. */
  sprint: number;
  events: Event[];
}
