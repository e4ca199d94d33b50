// The journal's format. Stored sprints must keep opening: add events and optional fields, and never change one.

import type { TrackerConfig } from '../config/config.ts';
import type { Commands } from '../config/detect.ts';
import type { Terms } from '../config/terms.ts';
import type { GateFinding } from '../gates/findings.ts';
import type { Cap, Spent } from '../money/usage.ts';
import type { Finding, Plan, Task } from '../plan/plan.ts';
import type { Critique, DecisionRecord, PlanningEvent } from '../planning/events.ts';
import type { ProcessIdentity } from '../process/identity.ts';
import type { ReviewerReport, Settlement } from '../review/events.ts';
import type { Suite } from '../verify/baseline.ts';
import type { Evidence } from '../verify/evidence.ts';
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
  evidence?: Evidence;
}

/** Verified work that is to land through a pull request. `definition` is the digest of the task that it was for. */
export interface Proposal extends Landing {
  definition: string;
}

/** `onto` is the tip of the remote's target that `commit` was verified with. */
export interface SprintProposal {
  commit: string;
  onto: string;
  merge: boolean;
}

export interface PullLink {
  number: number;
  url: string;
  /** Why the service would not merge it. */
  declined?: string;
  tries?: number;
  /** The tip of the sprint's branch that its merge was last verified with. */
  provedOn?: string;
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
  | { type: 'task-proposed'; proposal: Proposal }
  | { type: 'task-pushed'; commit: string }
  | { type: 'task-pull-linked'; pull: PullLink }
  | { type: 'agent-started'; process: ProcessIdentity }
  | { type: 'task-released' }
  | { type: 'task-restarted'; reason: string }
  | { type: 'task-stopped'; by: Actor; reason: string; withSprint?: boolean; failure?: Failure }
  | { type: 'task-deferred'; by: Actor; reason: string }
  | { type: 'task-retried'; by: Actor }
  | { type: 'task-reverted'; commit: string; reason: string; suite?: Suite }
  | { type: 'task-guided'; by: Actor; guidance: string }
  | { type: 'task-widened'; files: string[] }
  | { type: 'task-counted'; calls: number }
  | { type: 'task-warned'; rule: string; checkpoint: boolean }
  | { type: 'issue-linked'; issue: number }
);

export interface Opening {
  /** Marks this sprint's texts in a tracker, where another clone may have used its number. */
  key: string;
  /** Absent for the built-in tracker. */
  tracker?: Pick<TrackerConfig, 'kind' | 'repo' | 'pulls'>;
  /** Its plan was read from the tracker. */
  pickedUp?: boolean;
  branch: string;
  target: string;
  base: string;
  /** The checkout whose config counts, relative to git's common folder so that the repository can be moved. */
  checkout: string;
  detected: Commands;
  plan: Plan;
  source: string;
}

/** What is known of a plan as it is submitted. */
export interface Appraisal {
  warnings: Finding[];
  critique?: Critique;
  decision?: DecisionRecord;
}

export type SprintEvent =
  | ({ type: 'sprint-opened' } & Opening)
  | { type: 'plan-submitted'; plan: Plan; source: string }
  | ({ type: 'plan-appraised' } & Appraisal)
  | { type: 'task-added'; added: Task }
  | { type: 'base-moved'; base: string; detected: Commands }
  | { type: 'approved'; by: string; terms: Terms; acceptBaseline: boolean }
  | { type: 'sprint-started'; session?: string }
  | { type: 'offers-withdrawn' }
  | { type: 'guard-objected'; rule: string; action: string; reason: string; tool: string; role: string; agent?: string }
  | { type: 'sprint-halted' }
  | { type: 'sprint-paused' }
  | { type: 'baseline-measured'; suite: Suite }
  | { type: 'reviewed'; commit: string; failure?: Failure; findings?: GateFinding[]; withReader?: boolean }
  | { type: 'review-read'; report: ReviewerReport }
  | { type: 'finding-settled'; key: string; settlement: Settlement }
  | { type: 'forced'; by: string; command: string }
  | { type: 'sprint-closed'; landed?: string; proposed?: SprintProposal }
  | { type: 'milestone-linked'; milestone: number }
  | { type: 'page-linked'; implementation: string }
  | { type: 'pull-linked'; pull: PullLink }
  | { type: 'lesson-written'; title: string }
  | { type: 'worktree-removed'; worktree: string }
  | { type: 'mirrored'; through: number };

export type Event = SprintEvent | TaskEvent;

/** One line of the journal. Its events happen together or not at all. */
export interface Entry {
  at: string;
  /** 0 for planning, and for a denial between sprints. */
  sprint: number;
  events: Event[];
  planning?: PlanningEvent[];
  spent?: Spent[];
  cap?: Cap;
}
