export type OpenState = 'open' | 'closed';

export interface Milestone {
  number: number;
  title: string;
  description: string;
  state: OpenState;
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
export type Change<T> = Partial<Omit<T, 'number'>>;

/** What the engine needs of any tracker. An update changes only the fields that it names. */
export interface Tracker {
  listMilestones(): Promise<Milestone[]>;
  createMilestone(milestone: New<Milestone>): Promise<Milestone>;
  updateMilestone(number: number, change: Change<Milestone>): Promise<void>;

  /** Open and closed ones. */
  listIssues(filter?: { milestone?: number }): Promise<Issue[]>;
  getIssue(number: number): Promise<Issue | undefined>;
  createIssue(issue: New<Issue>): Promise<Issue>;
  updateIssue(number: number, change: Change<Issue>): Promise<void>;

  /** The issues that block this one. */
  listDependencies(issue: number): Promise<number[]>;
  addDependency(issue: number, blocker: number): Promise<void>;
  removeDependency(issue: number, blocker: number): Promise<void>;

  listComments(issue: number): Promise<Comment[]>;
  createComment(issue: number, body: string): Promise<Comment>;
  updateComment(issue: number, id: number, body: string): Promise<void>;

  listPages(): Promise<string[]>;
  getPage(title: string): Promise<Page | undefined>;
  putPage(page: Page): Promise<void>;
  pageLink(title: string): string;
}
