import { Refusal } from '../refusal.ts';

export type OpenState = 'open' | 'closed';

export interface Milestone {
  number: number;
  title: string;
  description: string;
  state: OpenState;
  /** A day, as 2030-01-31. */
  due?: string;
}

export interface Issue {
  number: number;
  title: string;
  body: string;
  state: OpenState;
  labels: string[];
  milestone?: number;
}

export interface Comment {
  id: number;
  body: string;
}

export interface Page {
  title: string;
  text: string;
}

export type New<T> = Omit<T, 'number' | 'state'>;
export type Change<T> = Partial<Omit<T, 'number' | 'labels'>>;

export interface IssueFilter {
  milestone?: number;
  state?: OpenState;
}

export interface Wiki {
  /** A page's version changes whenever its text does. */
  listPages(): Promise<{ title: string; version: string }[]>;
  getPage(title: string): Promise<Page | undefined>;
  putPage(page: Page): Promise<void>;
  /** As Markdown. */
  pageLink(title: string): string;
}

export interface Pull {
  number: number;
  title: string;
  body: string;
  state: OpenState | 'merged';
  head: string;
  base: string;
  commit: string;
  url: string;
}

export type NewPull = Pick<Pull, 'title' | 'body' | 'head' | 'base'>;

/** Of a pull request's latest commit. */
export interface Readiness {
  review: 'approved' | 'changes' | 'none';
  /** What the reviewers who asked for changes wrote. */
  remarks: string[];
  checks: 'green' | 'red' | 'pending' | 'none';
}

export interface Protection {
  protected: boolean;
  /** Absent where the token may not read the rule. */
  approvals?: number;
  checks?: string[];
}

/** What a service has beyond its tracker. */
export interface Forge {
  protection(branch: string): Promise<Protection>;
  /** Newest first. */
  pulls(filter: { state?: OpenState; head?: string }): AsyncIterable<Pull>;
  getPull(number: number): Promise<Pull | undefined>;
  createPull(pull: NewPull): Promise<Pull>;
  updatePull(number: number, change: Pick<Pull, 'body'>): Promise<void>;
  readiness(pull: Pull): Promise<Readiness>;
  /** Merges exactly `pull.commit`, with a merge commit. Returns the service's reason if it will not. */
  merge(pull: Pull, message: string): Promise<string | undefined>;
}

/** What the engine needs of any tracker. An update changes only the fields that it names. */
export interface Tracker {
  /** Refuses if the repository cannot be found, or written to. */
  requireWriteAccess(): Promise<void>;

  listLabels(): Promise<string[]>;
  /** Returns those that it had to create. */
  ensureLabels(names: readonly string[]): Promise<string[]>;

  listMilestones(): Promise<Milestone[]>;
  getMilestone(number: number): Promise<Milestone | undefined>;
  createMilestone(milestone: New<Milestone>): Promise<Milestone>;
  updateMilestone(number: number, change: Change<Milestone>): Promise<void>;

  /** Newest first, with no pull request among them. */
  issues(filter?: IssueFilter): AsyncIterable<Issue>;
  getIssue(number: number): Promise<Issue | undefined>;
  createIssue(issue: New<Issue>): Promise<Issue>;
  updateIssue(number: number, change: Change<Issue>): Promise<void>;
  /** By difference, so that a label which a person adds meanwhile stays. */
  relabel(issue: number, add: readonly string[], remove: readonly string[]): Promise<void>;

  /** The issues of this repository that block this one, closed ones too. */
  listDependencies(issue: number): Promise<number[]>;
  addDependency(issue: number, blocker: number): Promise<void>;
  removeDependency(issue: number, blocker: number): Promise<void>;

  listComments(issue: number): Promise<Comment[]>;
  createComment(issue: number, body: string): Promise<Comment>;
  updateComment(issue: number, id: number, body: string): Promise<void>;

  /** Undefined where it is switched off, or has never been started. */
  wiki(): Promise<Wiki | undefined>;
  /** The built-in tracker has none. */
  readonly forge?: Forge;
}

export class TrackerError extends Refusal {
  constructor(
    message: string,
    /** 0 when there was no answer. */
    readonly status = 0,
    /** Looking again, and then writing what is still missing, may well succeed. */
    readonly isPassing = false,
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is TrackerError {
  return error instanceof TrackerError && statuses.includes(error.status);
}

/** Takes at most `most`, and asks for no further page than it needs. */
export async function collect<T>(
  items: AsyncIterable<T>,
  most = Number.POSITIVE_INFINITY,
  keep: (item: T) => boolean = () => true,
): Promise<T[]> {
  const taken: T[] = [];
  for await (const item of items) if (keep(item) && taken.push(item) >= most) break;
  return taken;
}
