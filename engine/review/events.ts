// The review's part of the journal's format: add optional fields, and never change one.

export const WEIGHTS = ['critical', 'warning', 'recommendation'] as const;
export const LENSES = ['correctness', 'security', 'architecture', 'requirement'] as const;

/** A reviewer's finding. */
export interface Remark {
  severity: (typeof WEIGHTS)[number];
  lens: (typeof LENSES)[number];
  file: string;
  line: number;
  problem: string;
  remedy: string;
  title?: string;
  /** What else a task that mends it must change, and the command that would prove it. */
  files?: string[];
  check?: string;
  requirement?: string;
}

export interface ReviewerReport {
  summary: string;
  findings: Remark[];
  met: string[];
  /** Earlier findings that no longer hold. */
  mended: string[];
}

export type Settlement =
  | { as: 'task'; task: string }
  | { as: 'issue'; issue: number }
  | { as: 'dismissed'; by: string; reason: string }
  | { as: 'mended' };
