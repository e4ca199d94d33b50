// What Gitea and GitHub do alike. An instance serves one piece of work, and remembers what it has read for that long.
import { strictCheck } from '../../input/schema.ts';
import { colorOf, labelKey, spelledLike } from '../labels.ts';
import {
  type Change,
  type Comment,
  collect,
  hasStatus,
  type Issue,
  type New,
  type OpenState,
  TrackerError,
} from '../tracker.ts';
import type { Api } from './api.ts';
import { blockersIn, withBlocker, withoutBlocker } from './dependency-line.ts';

export interface RawLabel {
  id: number;
  name: string;
}

export interface RawIssue {
  id: number;
  number: number;
  title: string;
  body: string | null;
  state: OpenState;
  labels: RawLabel[] | null;
  milestone: { id: number; number?: number } | null;
  pull_request?: object | null;
  content_version?: number;
  repository?: { full_name?: string } | null;
  repository_url?: string;
}

export interface RawRepository {
  name: string;
  full_name: string;
  html_url: string;
  owner: { login: string };
  has_wiki?: boolean;
  has_issues?: boolean;
  archived?: boolean;
  permissions?: { pull?: boolean; push?: boolean; triage?: boolean };
  internal_tracker?: { enable_issue_dependencies?: boolean };
}

const checkIssue = strictCheck({
  type: 'object',
  properties: { number: { type: 'integer' }, title: { type: 'string' } },
  required: ['number', 'title', 'state'],
});
const checkRepository = strictCheck({
  type: 'object',
  properties: { full_name: { type: 'string' }, owner: { type: 'object' } },
  required: ['full_name', 'owner'],
});

export abstract class RemoteTracker {
  /** Each issue as it was last read or written. */
  protected readonly seen = new Map<number, RawIssue>();
  private readonly blockers = new Map<number, number[]>();
  private repositoryRead?: Promise<RawRepository>;
  private labelsRead?: Promise<RawLabel[]>;

  constructor(protected readonly api: Api) {}

  protected abstract readLabels(): Promise<RawLabel[]>;
  /** How this service names labels in a write. */
  protected abstract labelRef(label: RawLabel): string | number;
  protected abstract readComments(issue: number): AsyncIterable<Comment>;
  /** Undefined where the service has no dependencies. */
  protected abstract readBlockers(issue: number): Promise<number[] | undefined>;
  /** False if the service cannot hold this dependency. */
  protected abstract link(issue: number, blocker: number): Promise<boolean>;
  protected abstract unlink(issue: number, blocker: number): Promise<void>;

  /** Text as the service will take it. */
  protected fit(body: string): string {
    return body;
  }

  protected repository(): Promise<RawRepository> {
    this.repositoryRead ??= this.api.get<RawRepository>('~').then((raw) => this.checked(raw, checkRepository));
    return this.repositoryRead;
  }

  /** Without write access both services still create an issue, and silently drop its labels and milestone. */
  async requireWriteAccess(): Promise<void> {
    const { permissions, archived, has_issues } = await this.repository();
    const { repo, source } = this.api.connection;
    if (archived) throw new TrackerError(`${repo} is archived. Unarchive it, or name another in tracker.repo.`, 423);
    if (has_issues === false)
      throw new TrackerError(`${repo} has its issues switched off. Switch them on in its settings.`, 410);
    // An app's token reports no rights at all, not even to read, and is left to try.
    if (permissions?.pull && !permissions.push)
      throw new TrackerError(
        `The token from ${source} can read ${repo}, but has no write access. Ask for it, or use another token.`,
        403,
      );
  }

  async listLabels(): Promise<string[]> {
    return (await this.labels()).map(({ name }) => name);
  }

  async ensureLabels(names: readonly string[]): Promise<string[]> {
    const labels = await this.labels();
    const created: string[] = [];
    for (const wanted of names) {
      if (labels.some(({ name }) => labelKey(name) === labelKey(wanted))) continue;
      const name = spelledLike(wanted, await this.listLabels());
      labels.push(await this.api.send<RawLabel>('POST', '~/labels', { name, color: colorOf(name) }));
      created.push(name);
    }
    return created;
  }

  async getIssue(number: number): Promise<Issue | undefined> {
    const raw = await this.api.find<RawIssue>(`~/issues/${number}`);
    // A missing repository looks like a missing issue, until it is asked for itself.
    if (raw) this.checked(raw, checkIssue);
    else await this.repository();
    // A transferred issue redirects to its new home, where it has another number.
    return raw && !raw.pull_request && raw.number === number && (await this.isOurs(raw)) ? this.issue(raw) : undefined;
  }

  async createIssue({ title, body, labels, milestone }: New<Issue>): Promise<Issue> {
    await this.requireWriteAccess();
    const fields = {
      title: title.slice(0, 255),
      body: this.fit(body),
      labels: await this.labelRefs(labels),
      milestone,
    };
    const issue = this.issue(await this.api.send<RawIssue>('POST', '~/issues', fields));
    this.blockers.set(issue.number, []);
    if (issue.milestone !== milestone)
      throw new TrackerError(
        `Issue ${issue.number} was made without its milestone. The token needs write access to ${this.api.connection.repo}.`,
        403,
      );
    return issue;
  }

  /** Never overwrites a body that a person has edited since it was read. Only the newer Giteas check that themselves. */
  async updateIssue(number: number, { body, ...change }: Change<Issue>): Promise<void> {
    const path = `~/issues/${number}`;
    const read = body === undefined ? undefined : this.seen.get(number);
    const text = body === undefined ? {} : { body: this.fit(body), content_version: read?.content_version };
    const lastLook = async (): Promise<void> => {
      if (!read || read.content_version !== undefined || (await this.api.get<RawIssue>(path)).body === read.body)
        return;
      throw new TrackerError(`Issue ${number} has just been edited. Read it again first.`, 409, true);
    };
    this.issue(await this.api.send<RawIssue>('PATCH', path, { ...change, ...text }, lastLook));
  }

  async relabel(issue: number, add: readonly string[], remove: readonly string[]): Promise<void> {
    const unwanted = remove.map(labelKey);
    const present = remove.length > 0 ? ((await this.raw(issue)).labels ?? []) : [];
    for (const label of present.filter(({ name }) => unwanted.includes(labelKey(name)))) {
      await this.api
        .send('DELETE', `~/issues/${issue}/labels/${encodeURIComponent(this.labelRef(label))}`)
        .catch((error) => hasStatus(error, 404) || Promise.reject(error));
    }
    if (add.length > 0) await this.api.send('POST', `~/issues/${issue}/labels`, { labels: await this.labelRefs(add) });
    this.seen.delete(issue);
  }

  async listDependencies(issue: number): Promise<number[]> {
    const written = blockersIn((await this.raw(issue)).body ?? '');
    return [...new Set([...(await this.linked(issue)), ...written])];
  }

  /** Both services answer a repeat with an error, and Gitea's is a blank 500, so the links are read first. */
  async addDependency(issue: number, blocker: number): Promise<void> {
    if ((await this.listDependencies(issue)).includes(blocker)) return;
    if (await this.link(issue, blocker)) (await this.linked(issue)).push(blocker);
    else await this.updateIssue(issue, { body: withBlocker((await this.raw(issue)).body ?? '', blocker) });
  }

  async removeDependency(issue: number, blocker: number): Promise<void> {
    const linked = await this.linked(issue);
    if (linked.includes(blocker)) await this.unlink(issue, blocker);
    this.blockers.set(
      issue,
      linked.filter((each) => each !== blocker),
    );
    const body = (await this.raw(issue)).body ?? '';
    if (withoutBlocker(body, blocker) !== body) await this.updateIssue(issue, { body: withoutBlocker(body, blocker) });
  }

  async listComments(issue: number): Promise<Comment[]> {
    return (await collect(this.readComments(issue))).map(({ id, body }) => ({ id, body: body ?? '' }));
  }

  async createComment(issue: number, text: string): Promise<Comment> {
    const { id, body } = await this.api.send<Comment>('POST', `~/issues/${issue}/comments`, { body: this.fit(text) });
    return { id, body };
  }

  async updateComment(_: number, id: number, body: string): Promise<void> {
    await this.api.send('PATCH', `~/issues/comments/${id}`, { body: this.fit(body) });
  }

  protected issue(unchecked: RawIssue): Issue {
    const raw = this.checked(unchecked, checkIssue);
    this.seen.set(raw.number, raw);
    const { number, title, body, state, labels, milestone } = raw;
    return {
      number,
      title,
      body: body ?? '',
      state,
      labels: labels?.map(({ name }) => name) ?? [],
      milestone: milestone?.number ?? milestone?.id,
    };
  }

  protected async raw(number: number): Promise<RawIssue> {
    const raw = this.seen.get(number) ?? (await this.api.get<RawIssue>(`~/issues/${number}`));
    this.seen.set(number, raw);
    return raw;
  }

  protected async isOurs({ repository, repository_url }: RawIssue): Promise<boolean> {
    const name = (repository?.full_name ?? repository_url?.split('/').slice(-2).join('/'))?.toLowerCase();
    return (
      name === undefined ||
      name === this.api.connection.repo.toLowerCase() ||
      name === (await this.repository()).full_name.toLowerCase()
    );
  }

  private checked<T>(raw: T, check: ReturnType<typeof strictCheck>): T {
    const [violation] = check(raw);
    if (!violation) return raw;
    throw new TrackerError(
      `The tracker's answer is not as expected: ${violation.message} Check that ${this.api.connection.url} is the API's address.`,
    );
  }

  private labels(): Promise<RawLabel[]> {
    this.labelsRead ??= this.readLabels();
    return this.labelsRead;
  }

  private async labelRefs(names: readonly string[]): Promise<(string | number)[]> {
    if (names.length === 0) return [];
    await this.ensureLabels(names);
    const labels = await this.labels();
    return names
      .flatMap((wanted) => labels.find(({ name }) => labelKey(name) === labelKey(wanted)) ?? [])
      .map((label) => this.labelRef(label));
  }

  private async linked(issue: number): Promise<number[]> {
    const linked = this.blockers.get(issue) ?? (await this.readBlockers(issue)) ?? [];
    this.blockers.set(issue, linked);
    return linked;
  }
}
