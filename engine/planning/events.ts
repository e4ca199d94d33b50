// Planning's part of the journal's format: add events and optional fields, and never change one.
import type { ProcessIdentity } from '../process/identity.ts';

export const SCALES = ['trivial', 'small', 'medium', 'large', 'epic'] as const;
/** The size of a whole job, as against a task's. */
export type Scale = (typeof SCALES)[number];

export type Lens = 'claims' | 'completeness' | 'tests' | 'integration' | 'security' | 'performance';
export type Side = 'A' | 'B';

export interface Options {
  depth?: 'quick' | 'thorough';
  debate?: boolean;
  /** Nobody is to be asked, or nobody is there. */
  decide?: boolean;
}

export interface Question {
  question: string;
  recommendation: string;
  /** What in the repository the recommendation rests on. */
  file: string;
}

export interface Criticism {
  lens: Lens;
  severity: 'blocking' | 'major' | 'minor';
  task?: string;
  file?: string;
  problem: string;
  remedy: string;
}

export interface HandIn {
  source: string;
  scale: Scale;
  /** The lenses of each critic that is to read it. */
  panel: Lens[][];
  questions: Question[];
  fixed: string[];
  rebutted: { id: string; reason: string }[];
  /** For the user. No critic sees it. */
  note?: string;
}

export interface Report {
  findings: Criticism[];
  verified: string[];
  standing: string[];
}

export type Scores = Record<Side, Record<string, number>>;

export type PlanningEvent =
  | { type: 'planning-begun'; goal: string; options: Options; source?: string }
  | { type: 'planning-resumed'; options: Options }
  | { type: 'planning-given-up'; reason: string }
  | { type: 'user-said'; text: string }
  | { type: 'jobs-offered'; jobs: string[]; through: ProcessIdentity }
  | { type: 'jobs-failed'; jobs: string[] }
  | { type: 'draft-saved'; source: string }
  | { type: 'draft-handed-in'; job?: string; draft: HandIn }
  /** A missing or empty answer takes the recommendation. */
  | { type: 'questions-answered'; answers: string[] }
  | { type: 'critique-reported'; job: string; report: Report }
  | { type: 'argued'; job: string; text: string; scores?: Scores }
  | { type: 'design-chosen'; side: Side; reason: string };

/** The end of the critic loop, as approval shows it. */
export interface Critique {
  verdict: 'approved' | 'rejected' | 'skipped';
  /** Absent if no critic reported. */
  score?: number;
  rounds: number;
  /** Why a rejected plan was not revised again. */
  cutOff?: string;
  lenses: Lens[];
  skipped: Lens[];
  /** The findings that are not verified, a line each. */
  left: string[];
}

export interface DecisionRecord {
  /** Where the closing commit puts it. */
  file: string;
  text: string;
}
