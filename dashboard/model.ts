// What the server sends and the page shows.
import type { GateFinding } from '../engine/gates/findings.ts';
import type { Glance } from '../engine/live/glance.ts';
import type { Task } from '../engine/plan/plan.ts';
import type { Objection, Stint } from '../engine/story/story.ts';
import type { Run } from '../engine/verify/evidence.ts';
import type { Failure } from '../engine/verify/failure.ts';

/** `[from, to]` by id, and whether the wait is only for a shared file. */
export type Edge = [string, string, boolean];

export interface Graph {
  ids: string[];
  edges: Edge[];
  critical: string[];
}

export interface Spend {
  /** Null where nothing was recorded. */
  dollars: number | null;
  unpriced: string[];
  basis: string;
  cap?: number;
  roles: [string, number][];
}

export interface SprintView extends Glance {
  number: number;
  title: string;
  notes: string[];
  branch: string;
  target: string;
  graph: Graph;
  stints: (Omit<Stint, 'failure'> & { failure?: string })[];
  spend: Spend;
  /** The latest, newest first, and how many there are in all. */
  objections: Objection[];
  objectionCount: number;
}

export interface Snapshot {
  repository: string;
  sprints: { number: number; title: string; state: string }[];
  sprint?: SprintView;
  /** Why there is no sprint to show. */
  notice?: string;
}

/** The counts are null for a binary file, and for one that git does not know yet. */
export interface FileChange {
  file: string;
  added: number | null;
  removed: number | null;
}

export interface Detail {
  task: Task;
  guidance: string[];
  branch?: string;
  summary?: string;
  changes: FileChange[];
  changeCount: number;
  runs: Run[];
  findings: GateFinding[];
  failure?: Failure;
}
