import { isDeepStrictEqual } from 'node:util';
import { findTip } from '../git/branches.ts';
import { changedFiles, mergeBase } from '../git/trees.ts';
import type { Project } from '../project.ts';
import type { Row } from '../sprint/board.ts';
import type { Event } from '../sprint/events.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import { failureLine } from '../verify/failure.ts';
import {
  checkpointComment,
  interventionComment,
  issueBody,
  issueLabels,
  issueTitle,
  progressComment,
  withoutStatus,
} from './issue-formats.ts';
import { isOwned, ownerKey, withOwned } from './owned-text.ts';
import { implementationTitle, sprintKey } from './sprint-formats.ts';
import type { Issue, New, Tracker } from './tracker.ts';

/** Brings one sprint's issues in line with the journal. Every write looks first, so it is safe to repeat. */
export class IssueMirror {
  constructor(
    private readonly project: Project,
    private readonly tracker: Tracker,
    private readonly sprint: Sprint,
  ) {}

  /** Gives every task an issue, reusing one that was made before a crash. */
  async link(rows: readonly Row[], milestone: number): Promise<void> {
    const unlinked = rows.filter(({ progress }) => progress.issue === undefined);
    if (unlinked.length === 0) return;
    const made = new Map((await this.tracker.listIssues({ milestone })).map((issue) => [ownerKey(issue.body), issue]));
    const links: Event[] = [];
    for (const row of unlinked) {
      const issue = made.get(this.key(row)) ?? (await this.tracker.createIssue({ ...this.wanted(row), milestone }));
      links.push({ type: 'issue-linked', task: row.task.id, issue: issue.number });
    }
    await this.project.record(this.sprint, links);
  }

  async update(row: Row): Promise<void> {
    const issue = await this.issueOf(row.task.id);
    if (!issue) return;
    const wanted = { ...this.wanted(row, issue), state: row.state === 'merged' ? 'closed' : 'open' } as const;
    const same = (a: readonly string[], b: readonly string[]): boolean => isDeepStrictEqual(a.toSorted(), b.toSorted());
    const relabelled = !same(wanted.labels, issue.labels);
    // The comment goes first: were the label set and the comment lost, a repeat would see nothing to explain.
    if (relabelled || row.progress.branch) await this.comment(issue.number, 'progress', progressComment(row));
    if (relabelled || !isDeepStrictEqual({ ...issue, ...wanted, labels: issue.labels }, issue)) {
      await this.tracker.updateIssue(issue.number, wanted);
    }
  }

  /** Links to issues outside the sprint are the team's, and stay. */
  async updateDependencies(rows: readonly Row[]): Promise<void> {
    const ours = new Set([...this.sprint.progress.values()].map(({ issue }) => issue));
    for (const { task } of rows) {
      const issue = await this.issueOf(task.id);
      if (!issue) continue;
      const wanted = task.after.flatMap((id) => progressOf(this.sprint, id).issue ?? []);
      const present = await this.tracker.listDependencies(issue.number);
      for (const blocker of present) {
        if (ours.has(blocker) && !wanted.includes(blocker)) await this.tracker.removeDependency(issue.number, blocker);
      }
      for (const blocker of wanted)
        if (!present.includes(blocker)) await this.tracker.addDependency(issue.number, blocker);
    }
  }

  async closeDropped(): Promise<void> {
    const planned = new Set(this.sprint.plan.tasks.map(({ id }) => id));
    for (const id of this.sprint.progress.keys()) {
      const issue = planned.has(id) ? undefined : await this.issueOf(id);
      if (issue?.state !== 'open') continue;
      await this.comment(issue.number, 'progress', "## Progress Update\n**Status:** Dropped from the sprint's plan");
      await this.tracker.updateIssue(issue.number, { state: 'closed', labels: withoutStatus(issue.labels) });
    }
  }

  /** Explains a stop, a last failure or a checkpoint. `line` is the event's place in the journal. */
  async explain(row: Row, event: Event, line: number): Promise<void> {
    const failed = event.type === 'task-rejected' && event.final && failureLine(event.failure);
    const reason = event.type === 'task-stopped' ? event.reason : failed;
    const isCheckpoint = event.type === 'task-warned' && event.checkpoint;
    const issue = (reason || isCheckpoint) && (await this.issueOf(row.task.id));
    if (!issue) return;
    if (reason) await this.comment(issue.number, `intervention-${line}`, interventionComment(row, reason));
    const { repo } = this.project;
    const head = row.progress.branch && (await findTip(repo, row.progress.branch));
    const tip = await findTip(repo, this.sprint.branch);
    if (!head || !tip) return;
    const files = await changedFiles(repo, await mergeBase(repo, tip, head), head);
    await this.comment(issue.number, `checkpoint-${line}`, checkpointComment(row, head, files));
  }

  private key({ task }: Row): string {
    return `${sprintKey(this.sprint)}/${task.id}`;
  }

  private async issueOf(id: string): Promise<Issue | undefined> {
    const { issue } = progressOf(this.sprint, id);
    return issue === undefined ? undefined : this.tracker.getIssue(issue);
  }

  private wanted(row: Row, existing?: Issue): New<Issue> {
    const body = issueBody(this.sprint, row, this.tracker.pageLink(implementationTitle(this.sprint)));
    return {
      title: issueTitle(this.sprint, row.task),
      body: withOwned(existing?.body ?? '', this.key(row), body),
      labels: issueLabels(existing?.labels ?? [], row),
    };
  }

  private async comment(issue: number, key: string, content: string): Promise<void> {
    const existing = (await this.tracker.listComments(issue)).find(({ body }) => isOwned(body, key));
    const body = withOwned(existing?.body ?? '', key, content);
    if (!existing) await this.tracker.createComment(issue, body);
    else if (body !== existing.body) await this.tracker.updateComment(issue, existing.id, body);
  }
}
