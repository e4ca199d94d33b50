// The journal decides, and the tracker mirrors it. The outbox is the events that the tracker has not been told of.
import path from 'node:path';
import { dependencyOrder } from '../plan/graph.ts';
import type { Project } from '../project.ts';
import { explain } from '../refusal.ts';
import { board, type Row } from '../sprint/board.ts';
import type { Event } from '../sprint/events.ts';
import { isOpen, type Sprint } from '../sprint/state.ts';
import { LocalTracker } from './local.ts';
import { IssueMirror } from './mirror-issues.ts';
import { isOwned, withOwned } from './owned-text.ts';
import {
  implementationPage,
  implementationTitle,
  milestoneDescription,
  milestoneTitle,
  proposalPage,
  proposalTitle,
  sprintKey,
} from './sprint-formats.ts';
import type { Tracker } from './tracker.ts';

const REPLANS = new Set<Event['type']>(['sprint-opened', 'plan-submitted', 'task-added']);

export function trackerOf({ stateDir }: Project): Tracker {
  return new LocalTracker(path.join(stateDir, 'tracker'));
}

async function mirrorMilestone(tracker: Tracker, sprint: Sprint): Promise<number> {
  const title = milestoneTitle(sprint);
  const existing = (await tracker.listMilestones()).findLast(
    (each) => isOwned(each.description, sprintKey(sprint)) || each.title === title,
  );
  const description = milestoneDescription(existing?.description ?? '', sprint);
  const milestone = existing ?? (await tracker.createMilestone({ title, description }));
  const state = isOpen(sprint) ? 'open' : 'closed';
  if (milestone.title !== title || milestone.description !== description || milestone.state !== state) {
    await tracker.updateMilestone(milestone.number, { title, description, state });
  }
  return milestone.number;
}

async function mirrorPages(tracker: Tracker, sprint: Sprint): Promise<void> {
  const link = (title: string): string => tracker.pageLink(title);
  const pages = [
    [proposalTitle(sprint), proposalPage(sprint, link)],
    [implementationTitle(sprint), implementationPage(sprint, link)],
  ] as const;
  for (const [title, content] of pages) {
    const existing = (await tracker.getPage(title))?.text ?? '';
    const text = withOwned(existing, sprintKey(sprint), content);
    if (text !== existing) await tracker.putPage({ title, text });
  }
}

/** The tasks that `events` name, and those behind one whose standing passes on to them. Blockers come first. */
function touched(rows: readonly Row[], events: readonly Event[]): Row[] {
  const everything = events.some((event) => !('task' in event));
  const named = new Set(events.flatMap((event) => ('task' in event ? [event.task] : [])));
  const spreads = (event: Event): boolean =>
    ['task-stopped', 'task-deferred', 'task-retried', 'task-rejected'].includes(event.type);
  const spreading = new Set(events.filter(spreads).flatMap((event) => ('task' in event ? [event.task] : [])));
  const ordered = dependencyOrder(rows.map((row) => ({ ...row.task, row })));
  for (const { id, after } of ordered) if (after.some((need) => spreading.has(need))) spreading.add(id);
  return ordered.filter(({ id }) => everything || named.has(id) || spreading.has(id)).map(({ row }) => row);
}

async function mirrorSprint(project: Project, tracker: Tracker, sprint: Sprint): Promise<void> {
  const queued = [...sprint.outbox];
  const through = queued.at(-1)?.line;
  if (through === undefined) return;
  const events = queued.map(({ event }) => event);
  const rows = board(sprint, sprint.approval?.terms);
  const issues = new IssueMirror(project, tracker, sprint);
  const replanned = events.some(({ type }) => REPLANS.has(type));

  await issues.link(rows, await mirrorMilestone(tracker, sprint));
  if (replanned) {
    await issues.updateDependencies(rows);
    await issues.closeDropped();
  }
  for (const row of touched(rows, events)) {
    await issues.update(row);
    for (const { event, line } of queued)
      if ('task' in event && event.task === row.task.id) await issues.explain(row, event, line);
  }
  if (replanned || !isOpen(sprint)) await mirrorPages(tracker, sprint);
  await project.record(sprint, [{ type: 'mirrored', through }]);
}

export function queuedWrites(project: Project): number {
  return [...project.journal.read().values()].reduce((count, { outbox }) => count + outbox.length, 0);
}

/** Sends what is queued. What a failure leaves unsent stays queued. */
export async function sync(project: Project, tracker: Tracker = trackerOf(project)): Promise<void> {
  if (queuedWrites(project) === 0) return;
  await project.lock('mirror', async () => {
    for (const sprint of project.journal.read().values()) await mirrorSprint(project, tracker, sprint);
  });
}

/** As `sync`, but a tracker in trouble never holds the sprint up. */
export async function mirror(project: Project): Promise<void> {
  await sync(project).catch((error) =>
    project.report(`The tracker is behind, and its updates are queued. ${explain(error)}`),
  );
}
