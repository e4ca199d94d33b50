import fs from 'node:fs/promises';
import path from 'node:path';
import { readJson, writeJson } from '../journal/atomic-file.ts';
import { withLock } from '../journal/lock.ts';
import { Refusal } from '../refusal.ts';
import { digest, slug } from '../text.ts';
import { LABELS, labelKey } from './labels.ts';
import type { Change, Comment, Issue, IssueFilter, Milestone, New, Page, Tracker, Wiki } from './tracker.ts';

const FORMAT = 1;

interface Stored {
  milestones: Milestone;
  issues: Issue & { blockers: number[]; comments: Comment[] };
  wiki: Page;
  labels: { name: string };
}
type Numbered = 'milestones' | 'issues';

const withoutLinks = ({ blockers, comments, ...issue }: Stored['issues']): Issue => issue;
const fileName = (title: string): string => `${slug(title, 'page')}-${digest(title).slice(0, 8)}`;

/** The built-in tracker: one JSON file for each milestone, issue and wiki page, so that a write stays small. */
export class LocalTracker implements Tracker, Wiki {
  constructor(private readonly dir: string) {}

  async requireWriteAccess(): Promise<void> {}

  async listLabels(): Promise<string[]> {
    return [...LABELS, ...(await this.readAll('labels')).map(({ name }) => name)];
  }

  async ensureLabels(names: readonly string[]): Promise<string[]> {
    const known = (await this.listLabels()).map(labelKey);
    const missing = names.filter((name) => !known.includes(labelKey(name)));
    for (const name of missing) await this.write('labels', fileName(name), { name });
    return missing;
  }

  getMilestone(number: number): Promise<Milestone | undefined> {
    return this.read('milestones', number);
  }

  async listMilestones(): Promise<Milestone[]> {
    return this.readAll('milestones');
  }

  createMilestone(milestone: New<Milestone>): Promise<Milestone> {
    return this.create('milestones', (number) => ({ number, state: 'open', ...milestone }));
  }

  async updateMilestone(number: number, change: Change<Milestone>): Promise<void> {
    await this.edit('milestones', number, (milestone) => Object.assign(milestone, change));
  }

  async *issues({ milestone, state }: IssueFilter = {}): AsyncGenerator<Issue> {
    for (const number of (await this.names('issues')).map(Number).sort((a, b) => b - a)) {
      const issue = await this.require('issues', number);
      if ((milestone ?? issue.milestone) === issue.milestone && (state ?? issue.state) === issue.state)
        yield withoutLinks(issue);
    }
  }

  async getIssue(number: number): Promise<Issue | undefined> {
    const issue = await this.read('issues', number);
    return issue && withoutLinks(issue);
  }

  async createIssue(issue: New<Issue>): Promise<Issue> {
    return withoutLinks(
      await this.create('issues', (number) => ({ number, state: 'open', ...issue, blockers: [], comments: [] })),
    );
  }

  async updateIssue(number: number, change: Change<Issue>): Promise<void> {
    await this.edit('issues', number, (issue) => Object.assign(issue, change));
  }

  async relabel(issue: number, add: readonly string[], remove: readonly string[]): Promise<void> {
    const leaving = [...add, ...remove].map(labelKey);
    await this.edit('issues', issue, (stored) => {
      stored.labels = [...stored.labels.filter((label) => !leaving.includes(labelKey(label))), ...add];
    });
  }

  async listDependencies(issue: number): Promise<number[]> {
    return (await this.require('issues', issue)).blockers;
  }

  async addDependency(issue: number, blocker: number): Promise<void> {
    await this.require('issues', blocker);
    await this.edit('issues', issue, ({ blockers }) => blockers.includes(blocker) || blockers.push(blocker));
  }

  async removeDependency(issue: number, blocker: number): Promise<void> {
    await this.edit('issues', issue, (stored) => {
      stored.blockers = stored.blockers.filter((each) => each !== blocker);
    });
  }

  async listComments(issue: number): Promise<Comment[]> {
    return (await this.require('issues', issue)).comments;
  }

  createComment(issue: number, body: string): Promise<Comment> {
    return this.edit('issues', issue, ({ comments }) => {
      const comment = { id: (comments.at(-1)?.id ?? 0) + 1, body };
      comments.push(comment);
      return comment;
    });
  }

  async updateComment(issue: number, id: number, body: string): Promise<void> {
    await this.edit('issues', issue, ({ comments }) => {
      const comment = comments.find((each) => each.id === id);
      if (!comment) throw new Refusal(`Issue ${issue} has no comment ${id}.`);
      comment.body = body;
    });
  }

  async wiki(): Promise<Wiki> {
    return this;
  }

  async listPages(): Promise<{ title: string; version: string }[]> {
    return (await this.readAll('wiki')).map(({ title, text }) => ({ title, version: digest(text) }));
  }

  getPage(title: string): Promise<Page | undefined> {
    return this.read('wiki', fileName(title));
  }

  putPage(page: Page): Promise<void> {
    return this.write('wiki', fileName(page.title), page);
  }

  pageLink(title: string): string {
    return `[[${title}]]`;
  }

  private file(kind: keyof Stored, name: string | number): string {
    return path.join(this.dir, kind, `${name}.json`);
  }

  private async names(kind: keyof Stored): Promise<string[]> {
    const files = await fs.readdir(path.join(this.dir, kind)).catch(() => []);
    return files.filter((file) => file.endsWith('.json')).map((file) => path.basename(file, '.json'));
  }

  private async read<Kind extends keyof Stored>(kind: Kind, name: string | number): Promise<Stored[Kind] | undefined> {
    const stored = await readJson<{ format: number; value: Stored[Kind] }>(this.file(kind, name));
    if (stored === undefined || stored?.format === FORMAT) return stored?.value;
    throw new Refusal(
      `${this.file(kind, name)} is not in a format that this Paceline reads. Update Paceline to open it.`,
    );
  }

  private async readAll<Kind extends keyof Stored>(kind: Kind): Promise<Stored[Kind][]> {
    const all: Stored[Kind][] = [];
    const names = (await this.names(kind)).sort((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
    for (const name of names) all.push(await this.require(kind, name));
    return all;
  }

  private async require<Kind extends keyof Stored>(kind: Kind, name: string | number): Promise<Stored[Kind]> {
    const value = await this.read(kind, name);
    if (!value) throw new Refusal(`The built-in tracker has no ${name} among its ${kind}.`);
    return value;
  }

  private write<Kind extends keyof Stored>(kind: Kind, name: string | number, value: Stored[Kind]): Promise<void> {
    return writeJson(this.file(kind, name), { format: FORMAT, value });
  }

  private create<Kind extends Numbered>(kind: Kind, make: (number: number) => Stored[Kind]): Promise<Stored[Kind]> {
    return withLock(path.join(this.dir, 'lock'), async () => {
      const number = (await this.names(kind)).reduce((highest, name) => Math.max(highest, Number(name) || 0), 0) + 1;
      const value = make(number);
      await this.write(kind, number, value);
      return value;
    });
  }

  private edit<Kind extends Numbered, T>(kind: Kind, number: number, change: (value: Stored[Kind]) => T): Promise<T> {
    return withLock(path.join(this.dir, 'lock'), async () => {
      const value = await this.require(kind, number);
      const result = change(value);
      await this.write(kind, number, value);
      return result;
    });
  }
}
