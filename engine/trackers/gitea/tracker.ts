// Gitea, and Forgejo.
import { Api, type Connection } from '../remote/api.ts';
import { type RawIssue, type RawLabel, RemoteTracker } from '../remote/remote-tracker.ts';
import {
  type Change,
  type Comment,
  collect,
  hasStatus,
  type Issue,
  type IssueFilter,
  type Milestone,
  type New,
  type Tracker,
  type Wiki,
} from '../tracker.ts';
import { paged } from './paging.ts';
import { GiteaPulls } from './pulls.ts';
import { GiteaWiki } from './wiki.ts';

interface RawMilestone extends Pick<Milestone, 'title' | 'description' | 'state'> {
  id: number;
  due_on: string | null;
}

function toMilestone({ id, title, description, state, due_on }: RawMilestone): Milestone {
  return { number: id, title, description: description ?? '', state, due: due_on?.slice(0, 10) };
}

/** Midday, which is the same day in nearly every time zone. */
const dueOn = (day: string | undefined): string | undefined => day && `${day}T12:00:00Z`;

export class GiteaTracker extends RemoteTracker implements Tracker {
  readonly forge: GiteaPulls;
  private milestones?: Milestone[];

  constructor(
    connection: Connection,
    private readonly usesWiki: boolean,
  ) {
    super(new Api('Gitea', connection, { authorization: `token ${connection.token}`, accept: 'application/json' }));
    this.forge = new GiteaPulls(this.api);
  }

  async listMilestones(): Promise<Milestone[]> {
    this.milestones = (await collect(paged<RawMilestone>(this.api, '~/milestones?state=all'))).map(toMilestone);
    return this.milestones.toSorted((a, b) => a.number - b.number);
  }

  /** A number that is no milestone's id is tried as a title. */
  async getMilestone(number: number): Promise<Milestone | undefined> {
    const raw = await this.api.find<RawMilestone>(`~/milestones/${number}`);
    return raw?.id === number ? toMilestone(raw) : undefined;
  }

  async createMilestone({ title, description, due }: New<Milestone>): Promise<Milestone> {
    return toMilestone(await this.api.send('POST', '~/milestones', { title, description, due_on: dueOn(due) }));
  }

  /** An edit that leaves out the due date erases it. */
  async updateMilestone(number: number, { due, ...change }: Change<Milestone>): Promise<void> {
    const { due_on, title } = await this.api.get<RawMilestone>(`~/milestones/${number}`);
    await this.api.send('PATCH', `~/milestones/${number}`, {
      title,
      ...change,
      due_on: dueOn(due) ?? due_on ?? undefined,
    });
  }

  /** The milestone filter tries a title before an id, and filters nothing if it knows neither. */
  async *issues({ milestone, state }: IssueFilter = {}): AsyncGenerator<Issue> {
    const others = milestone === undefined ? [] : (this.milestones ?? (await this.listMilestones()));
    const narrowed =
      milestone === undefined || others.some(({ title }) => title === String(milestone))
        ? ''
        : `&milestones=${milestone}`;
    for await (const raw of paged<RawIssue>(this.api, `~/issues?type=issues&state=${state ?? 'all'}${narrowed}`)) {
      const issue = raw.pull_request ? undefined : this.issue(raw);
      if (issue && (milestone === undefined || issue.milestone === milestone)) yield issue;
    }
  }

  async wiki(): Promise<Wiki | undefined> {
    if (!this.usesWiki) return undefined;
    const { has_wiki, html_url } = await this.repository();
    return has_wiki ? new GiteaWiki(this.api, html_url) : undefined;
  }

  /** A person's repository has no organisation (404), and a token may lack the right to read one's labels (403). */
  protected async readLabels(): Promise<RawLabel[]> {
    const owner = encodeURIComponent((await this.repository()).owner.login);
    const shared = await collect(paged<RawLabel>(this.api, `/orgs/${owner}/labels`)).catch((error) =>
      hasStatus(error, 403, 404) ? [] : Promise.reject(error),
    );
    return [...shared, ...(await collect(paged<RawLabel>(this.api, '~/labels')))];
  }

  protected labelRef({ id }: RawLabel): number {
    return id;
  }

  /** This list is never paged. */
  protected async *readComments(issue: number): AsyncGenerator<Comment> {
    yield* this.api.listOf<Comment>(await this.api.get(`~/issues/${issue}/comments`));
  }

  protected async readBlockers(issue: number): Promise<number[] | undefined> {
    if (!(await this.hasDependencies())) return undefined;
    const blockers: number[] = [];
    for await (const raw of paged<RawIssue>(this.api, `~/issues/${issue}/dependencies`)) {
      if (raw.number > 0 && raw.title !== 'HIDDEN' && (await this.isOurs(raw))) blockers.push(raw.number);
    }
    return blockers;
  }

  protected async link(issue: number, blocker: number): Promise<boolean> {
    if (!(await this.hasDependencies())) return false;
    await this.api.send('POST', `~/issues/${issue}/dependencies`, await this.reference(blocker));
    return true;
  }

  protected async unlink(issue: number, blocker: number): Promise<void> {
    await this.api.send('DELETE', `~/issues/${issue}/dependencies`, await this.reference(blocker));
  }

  private async hasDependencies(): Promise<boolean> {
    return (await this.repository()).internal_tracker?.enable_issue_dependencies !== false;
  }

  /** In the server's own letter case: any other is taken for another repository. */
  private async reference(index: number): Promise<object> {
    const { owner, name } = await this.repository();
    return { owner: owner.login, repo: name, index };
  }
}
