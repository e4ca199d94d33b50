// GitHub, and GitHub Enterprise Server.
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
import { fit } from './body.ts';
import { paged } from './paging.ts';
import { GitHubPulls } from './pulls.ts';

interface RawMilestone extends Pick<Milestone, 'number' | 'title' | 'state'> {
  description: string | null;
  due_on: string | null;
}

function toMilestone({ number, title, description, state, due_on }: RawMilestone): Milestone {
  return { number, title, description: description ?? '', state, due: due_on?.slice(0, 10) };
}

const withDueOn = ({ due, ...fields }: Change<Milestone>): object => ({ ...fields, due_on: due && `${due}T12:00:00Z` });

export class GitHubTracker extends RemoteTracker implements Tracker {
  readonly forge: GitHubPulls;
  protected override fit = fit;
  /** Enterprise Server before 3.19 has none. */
  private lacksDependencies = false;

  constructor(
    connection: Connection,
    beforeWrite: () => Promise<void>,
    /** The wiki has no API. It is a git repository of its own. */
    private readonly openWiki?: (site: string) => Promise<Wiki | undefined>,
  ) {
    const headers = {
      authorization: `Bearer ${connection.token}`,
      accept: 'application/vnd.github+json',
      'x-github-api-version': '2022-11-28',
    };
    super(new Api('GitHub', connection, headers, beforeWrite));
    this.forge = new GitHubPulls(this.api, fit);
  }

  async listMilestones(): Promise<Milestone[]> {
    return (await collect(paged<RawMilestone>(this.api, '~/milestones?state=all')))
      .map(toMilestone)
      .sort((a, b) => a.number - b.number);
  }

  async getMilestone(number: number): Promise<Milestone | undefined> {
    const raw = await this.api.find<RawMilestone>(`~/milestones/${number}`);
    return raw && toMilestone(raw);
  }

  async createMilestone(milestone: New<Milestone>): Promise<Milestone> {
    return toMilestone(await this.api.send('POST', '~/milestones', withDueOn(milestone)));
  }

  async updateMilestone(number: number, change: Change<Milestone>): Promise<void> {
    await this.api.send('PATCH', `~/milestones/${number}`, withDueOn(change));
  }

  async *issues({ milestone, state }: IssueFilter = {}): AsyncGenerator<Issue> {
    const path = `~/issues?state=${state ?? 'all'}${milestone === undefined ? '' : `&milestone=${milestone}`}`;
    for await (const raw of paged<RawIssue>(this.api, path)) if (!raw.pull_request) yield this.issue(raw);
  }

  async wiki(): Promise<Wiki | undefined> {
    if (!this.openWiki) return undefined;
    const { has_wiki, html_url } = await this.repository();
    return has_wiki ? this.openWiki(html_url) : undefined;
  }

  protected readLabels(): Promise<RawLabel[]> {
    return collect(paged<RawLabel>(this.api, '~/labels'));
  }

  protected labelRef({ name }: RawLabel): string {
    return name;
  }

  protected readComments(issue: number): AsyncIterable<Comment> {
    return paged<Comment>(this.api, `~/issues/${issue}/comments`);
  }

  protected async readBlockers(issue: number): Promise<number[] | undefined> {
    if (this.lacksDependencies) return undefined;
    try {
      const blockers: number[] = [];
      for await (const raw of paged<RawIssue>(this.api, `~/issues/${issue}/dependencies/blocked_by`))
        if (await this.isOurs(raw)) blockers.push(raw.number);
      return blockers;
    } catch (error) {
      if (!hasStatus(error, 404)) throw error;
      await this.raw(issue);
      this.lacksDependencies = true;
      return undefined;
    }
  }

  /** The blocker goes by its id, not its number. 422 is a link that GitHub will not hold, as one past its cap. */
  protected async link(issue: number, blocker: number): Promise<boolean> {
    const { id } = await this.raw(blocker);
    if (this.lacksDependencies) return false;
    try {
      await this.api.send('POST', `~/issues/${issue}/dependencies/blocked_by`, { issue_id: id });
      return true;
    } catch (error) {
      if (!hasStatus(error, 404, 422)) throw error;
      this.lacksDependencies = error.status === 404;
      return false;
    }
  }

  protected async unlink(issue: number, blocker: number): Promise<void> {
    await this.api.send('DELETE', `~/issues/${issue}/dependencies/blocked_by/${(await this.raw(blocker)).id}`);
  }
}
