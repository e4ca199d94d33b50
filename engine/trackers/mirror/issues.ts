import { findTip } from '../../git/branches.ts';
import { changedFiles, mergeBase } from '../../git/trees.ts';
import type { Project } from '../../project.ts';
import type { Row } from '../../sprint/board.ts';
import type { Event } from '../../sprint/events.ts';
import { isOpen, progressOf, type Sprint } from '../../sprint/state.ts';
import { failureLine } from '../../verify/failure.ts';
import {
  checkpointComment,
  DROPPED,
  interventionComment,
  issueBody,
  issueTitle,
  labelChanges,
  progressComment,
  statusLabels,
} from '../formats/issue.ts';
import { editOwned, isOwned, ownerKeys, withOwned } from '../formats/owned-text.ts';
import { type Change, collect, hasStatus, type Issue, type Tracker } from '../tracker.ts';

/** Brings one sprint's issues in line with the journal. Every write looks first, so it is safe to repeat. */
export class IssueMirror {
  /** The milestone's issues, where one list saves reading each. Each is used once, as it ages. */
  private readonly listed = new Map<number, Issue>();

  constructor(
    private readonly project: Project,
    private readonly tracker: Tracker,
    private readonly sprint: Sprint,
    private readonly milestone: number,
    /** What an issue says under Implementation. */
    private readonly implementation: () => Promise<string>,
  ) {}

  async readAll(): Promise<void> {
    for (const issue of await collect(this.tracker.issues({ milestone: this.milestone })))
      this.listed.set(issue.number, issue);
  }

  /** Gives every task an issue, reusing one whose reply was lost. Needs `readAll`. */
  async link(rows: readonly Row[]): Promise<void> {
    const made = new Map(
      [...this.listed.values()].flatMap((issue) => ownerKeys(issue.body).map((key) => [key, issue])),
    );
    for (const row of rows.filter(({ progress }) => progress.issue === undefined)) {
      const issue = made.get(this.key(row)) ?? (await this.create(row));
      this.listed.set(issue.number, issue);
      await this.project.record(this.sprint, [{ type: 'issue-linked', task: row.task.id, issue: issue.number }]);
    }
  }

  /** `hasNews` is set if the task itself has moved on. */
  async update(row: Row, hasNews: boolean): Promise<void> {
    const { issue: number = 0 } = row.progress;
    const listed = this.listed.get(number);
    this.listed.delete(number);
    if (listed && !hasNews && (await this.plan(row, listed, false)).isIdle) return;
    const issue = await this.issueOf(row.task.id);
    if (!issue) return;
    const { change, add, remove } = await this.plan(row, issue, hasNews);
    // The comment goes first: were the label set and the comment lost, a repeat would see nothing to explain.
    if (statusLabels([...add, ...remove]).length > 0 || (hasNews && row.progress.branch))
      await this.comment(number, 'progress', progressComment(row));
    if (Object.keys(change).length > 0) await this.change(issue, change);
    if (add.length + remove.length > 0) await this.tracker.relabel(number, add, remove);
  }

  /** Only a link that an earlier plan asked for is removed, and never one between two issues from the backlog. */
  async updateDependencies(rows: readonly Row[]): Promise<void> {
    const wanted = new Map(
      rows.map(({ task }) => [task.id, task.after.flatMap((id) => progressOf(this.sprint, id).issue ?? [])]),
    );
    const additions: [number, number][] = [];
    for (const [id, { issue, adopted, forms }] of this.sprint.progress) {
      if (issue === undefined || !(this.listed.has(issue) || (await this.tracker.getIssue(issue)))) continue;
      const blockers = wanted.get(id) ?? [];
      const present = await this.tracker.listDependencies(issue);
      const earlier = forms.flatMap(({ after }) => after).map((need) => progressOf(this.sprint, need));
      const isOurs = (blocker: number): boolean =>
        earlier.some((need) => need.issue === blocker && !(adopted && need.adopted));
      for (const blocker of present)
        if (isOurs(blocker) && !blockers.includes(blocker)) await this.tracker.removeDependency(issue, blocker);
      for (const blocker of blockers) if (!present.includes(blocker)) additions.push([issue, blocker]);
    }
    // After every removal, since a link that has turned round would otherwise be a cycle for a moment.
    for (const [issue, blocker] of additions)
      await this.tracker
        .addDependency(issue, blocker)
        .catch((error) => hasStatus(error, 404, 410) || Promise.reject(error));
  }

  /** An issue from the backlog stays open when its task is dropped. */
  async closeDropped(): Promise<void> {
    const planned = new Set(this.sprint.plan.tasks.map(({ id }) => id));
    for (const [id, { adopted }] of this.sprint.progress) {
      const issue = planned.has(id) ? undefined : await this.issueOf(id);
      if (!issue) continue;
      await this.comment(issue.number, 'progress', DROPPED);
      if (!adopted && issue.state === 'open') await this.change(issue, { state: 'closed' });
      if (statusLabels(issue.labels).length > 0)
        await this.tracker.relabel(issue.number, [], statusLabels(issue.labels));
    }
  }

  /** Explains a stop, a last failure or a checkpoint. `at` is the event's time. */
  async explain(row: Row, event: Event, at: string): Promise<void> {
    const failed = event.type === 'task-rejected' && event.final && failureLine(event.failure);
    const reason = event.type === 'task-stopped' ? event.reason : failed;
    const isCheckpoint = event.type === 'task-warned' && event.checkpoint;
    const issue = (reason || isCheckpoint) && (await this.issueOf(row.task.id));
    if (!issue) return;
    if (reason) await this.comment(issue.number, `intervention-${at}`, interventionComment(row, reason));
    const { repo } = this.project;
    const head = row.progress.branch && (await findTip(repo, row.progress.branch));
    const tip = await findTip(repo, this.sprint.branch);
    if (!head || !tip) return;
    const files = await changedFiles(repo, await mergeBase(repo, tip, head), head);
    await this.comment(issue.number, `checkpoint-${at}`, checkpointComment(row, head, files));
  }

  private key({ task }: Row): string {
    return `${this.sprint.key}/${task.id}`;
  }

  private async issueOf(id: string): Promise<Issue | undefined> {
    const { issue } = progressOf(this.sprint, id);
    return issue === undefined ? undefined : this.tracker.getIssue(issue);
  }

  private async body(row: Row, existing: string): Promise<string> {
    const content = issueBody(this.sprint, row.task, await this.implementation());
    return withOwned(existing, this.key(row), content);
  }

  private async create(row: Row): Promise<Issue> {
    const { add: labels } = labelChanges([], { ...row, state: 'waiting' });
    const issue = await this.tracker.createIssue({
      title: issueTitle(this.sprint, row.task),
      body: await this.body(row, ''),
      labels,
      milestone: this.milestone,
    });
    if (this.tracker.forge) this.project.report(`Made issue ${issue.number} for task ${row.task.id}`);
    return issue;
  }

  /** A title or a label that a person chose stands, and so does their closing or reopening of the issue. */
  private async plan(
    row: Row,
    issue: Issue,
    hasNews: boolean,
  ): Promise<{ change: Change<Issue>; add: string[]; remove: string[]; isIdle: boolean }> {
    const { sprint } = this;
    const isMerged = row.state === 'merged';
    const isNew = !isOwned(issue.body, this.key(row));
    const written = await this.body(row, issue.body);
    const body = isMerged ? editOwned(written, this.key(row), (part) => part.replace(/^- \[ \]/gm, '- [x]')) : written;
    const title = issueTitle(sprint, row.task);
    const hadOurTitle = row.progress.forms.some((form) => issue.title === issueTitle(sprint, form));
    const isBack =
      !isMerged &&
      issue.state === 'closed' &&
      ((hasNews && row.progress.reverted) ||
        (await this.tracker.listComments(issue.number)).some((each) => each.body.includes(DROPPED)));
    const change: Change<Issue> = {
      ...(hadOurTitle && title !== issue.title && { title }),
      ...(body !== issue.body && { body }),
      ...(isNew && issue.milestone !== this.milestone && { milestone: this.milestone }),
      ...(isMerged && hasNews && issue.state === 'open' && { state: 'closed' }),
      ...(isBack && { state: 'open' }),
    };
    const shown = isOpen(sprint) || row.state !== 'running' ? row : { ...row, state: 'stopped' as const };
    const { add, remove } = labelChanges(issue.labels, shown);
    return { change, add, remove, isIdle: Object.keys(change).length + add.length + remove.length === 0 };
  }

  /** What a service refuses for good must not hold back the rest of the queue. It goes into a comment instead. */
  private async change(issue: Issue, change: Change<Issue>): Promise<void> {
    try {
      await this.tracker.updateIssue(issue.number, change);
    } catch (error) {
      const { body, ...rest } = change;
      if (hasStatus(error, 412)) {
        await this.comment(
          issue.number,
          'blocked',
          'Paceline could not close this issue, because one that blocks it is open. Its task needs no more work.',
        );
      } else if (hasStatus(error, 422) && body !== undefined) {
        await this.comment(
          issue.number,
          'too-long',
          "This issue's text is too long for Paceline to add its task to it.",
        );
        if (Object.keys(rest).length > 0) await this.change(issue, rest);
      } else throw error;
    }
  }

  private async comment(issue: number, name: string, content: string): Promise<void> {
    const key = `${this.sprint.key}/${name}`;
    const existing = (await this.tracker.listComments(issue)).find(({ body }) => isOwned(body, key));
    const body = withOwned(existing?.body ?? '', key, content);
    if (!existing) await this.tracker.createComment(issue, body);
    else if (body !== existing.body) await this.tracker.updateComment(issue, existing.id, body);
  }
}
