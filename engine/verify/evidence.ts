// What a verification ran, and what it noticed. It is kept in the journal and signed into a git note.
import type { GateFinding } from '../gates/findings.ts';
import type { Suite } from './baseline.ts';

export interface Run {
  /** As in "the build". */
  step: string;
  command: string;
  /** The tree that was checked out. */
  tree: string;
  /** Null if it was killed. */
  status: number | null;
  tests?: number;
  failed?: number;
  skipped?: number;
  /** Set on a failure that did not count. */
  excused?: 'flaky' | 'accepted baseline' | 'expected without the change';
}

export interface Evidence {
  runs: Run[];
  /** None is an error. */
  findings: GateFinding[];
  suite?: Suite;
}
