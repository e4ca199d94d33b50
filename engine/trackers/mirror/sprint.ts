// One pass over one sprint's outbox: the events that the tracker has not been told of.
import { Shelf } from '../../lessons/shelf.ts';
import { dependencyOrder } from '../../plan/graph.ts';
import type { Project } from '../../project.ts';
import { proposeSprint } from '../../pulls/sprint-pull.ts';
import { board, type Row } from '../../sprint/board.ts';
import type { Event } from '../../sprint/events.ts';
import { isOpen, type Sprint } from '../../sprint/state.ts';
import { isOwned, withOwned } from '../formats/owned-text.ts';
import {
  implementationPage,
  implementationTitle,
  milestoneDescription,
  milestoneTitle,
  proposalPage,
  proposalTitle,
} from '../formats/sprint.ts';
import { collect, hasStatus, type Milestone, type Tracker, type Wiki } from '../tracker.ts';
import { IssueMirror } from './issues.ts';

const REPLANS: Event['type'][] = ['sprint-opened', 'plan-submitted', 'task-added'];
/** These change how the tasks behind one stand. */
const SPREADS: Event['type'][] = ['task-stopped', 'task-deferred', 'task-retried', 'task-rejected', 'task-reverted'];

async function findMilestone(tracker: Tracker, sprint: Sprint): Promise<Milestone | undefined> {
  const known = sprint.milestone ?? sprint.plan.milestone;
  const milestone = known === undefined ? undefined : await tracker.getMilestone(known);
  if (milestone) return milestone;
  const title = milestoneTitle(sprint.number, sprint.plan.title);
  return (await tracker.listMilestones()).findLast(
    (each) => isOwned(each.description, sprint.key) || each.title === title,
  );
}

/** A title that a person chose stays, and so does a milestone of theirs that the sprint did not finish. */
async function mirrorMilestone(project: Project, tracker: Tracker, sprint: Sprint): Promise<number> {
  const existing = await findMilestone(tracker, sprint);
  const ours = milestoneTitle(sprint.number, sprint.plan.title);
  const description = milestoneDescription(existing?.description ?? '', sprint);
  const milestone = existing ?? (await tracker.createMilestone({ title: ours, description }));
  const title = sprint.titles.some((each) => milestone.title === milestoneTitle(sprint.number, each))
    ? ours
    : milestone.title;
  const merged = [...sprint.progress.values()].flatMap(({ issue, status }) => (status === 'merged' ? [issue] : []));
  const hasMore = async (): Promise<boolean> =>
    (
      await collect(
        tracker.issues({ milestone: milestone.number, state: 'open' }),
        1,
        ({ number }) => !merged.includes(number),
      )
    ).length > 0;
  const closes =
    !isOpen(sprint) && (sprint.plan.milestone === undefined || (sprint.state === 'closed' && !(await hasMore())));
  const state = closes ? 'closed' : milestone.state;
  if (milestone.title !== title || milestone.description !== description || milestone.state !== state) {
    await tracker.updateMilestone(milestone.number, { title, description, state });
  }
  if (sprint.milestone !== milestone.number)
    await project.record(sprint, [{ type: 'milestone-linked', milestone: milestone.number }]);
  return milestone.number;
}

async function mirrorPages(wiki: Wiki, sprint: Sprint): Promise<void> {
  const link = (title: string): string => wiki.pageLink(title);
  const pages = [
    [proposalTitle(sprint), proposalPage(sprint, link)],
    [implementationTitle(sprint), implementationPage(sprint, link)],
  ] as const;
  for (const [title, parts] of pages) {
    const existing = (await wiki.getPage(title))?.text ?? '';
    const text = withOwned(withOwned(existing, `${sprint.key}/header`, parts.header), sprint.key, parts.text);
    if (text !== existing)
      await wiki.putPage({ title, text }).catch((error) => hasStatus(error, 413) || Promise.reject(error));
  }
}

const taskOf = (event: Event): string[] => ('task' in event ? [event.task] : []);

/** The tasks that `events` may have changed. Blockers come first, since Gitea closes no issue before them. */
function touched(rows: readonly Row[], events: readonly Event[], everything: boolean): Row[] {
  const named = new Set(events.flatMap(taskOf));
  const spreading = new Set(events.filter(({ type }) => SPREADS.includes(type)).flatMap(taskOf));
  const ordered = dependencyOrder(rows.map((row) => ({ id: row.task.id, after: row.task.after, row })));
  for (const { id, after } of ordered) if (after.some((need) => spreading.has(need))) spreading.add(id);
  return ordered.filter(({ id }) => everything || named.has(id) || spreading.has(id)).map(({ row }) => row);
}

export async function mirrorSprint(project: Project, tracker: Tracker, sprint: Sprint): Promise<void> {
  const queued = [...sprint.outbox];
  const through = queued.at(-1)?.line;
  if (through === undefined) return;
  const events = queued.map(({ event }) => event);
  const rows = board(sprint, sprint.approval?.terms);
  const isReplanned = events.some(({ type }) => REPLANS.includes(type));
  const isWide = events.some((event) => !('task' in event));
  await tracker.requireWriteAccess();

  let opening: Promise<Wiki | undefined> | undefined;
  const wiki = (): Promise<Wiki | undefined> => {
    opening ??= tracker.wiki();
    return opening;
  };
  // Settled once, so that a wiki which comes and goes does not rewrite every issue.
  const implementation = async (): Promise<string> => {
    if (sprint.implementation === undefined) {
      const link = (await wiki().catch(() => undefined))?.pageLink(implementationTitle(sprint));
      await project.record(sprint, [
        { type: 'page-linked', implementation: link ?? `On the branch \`${sprint.branch}\`.` },
      ]);
    }
    return sprint.implementation ?? '';
  };

  const needsMilestone = isWide || events.some(({ type }) => type === 'task-widened' || type === 'task-retried');
  const milestone =
    needsMilestone || sprint.milestone === undefined
      ? await mirrorMilestone(project, tracker, sprint)
      : sprint.milestone;
  const issues = new IssueMirror(project, tracker, sprint, milestone, implementation);
  if (isWide) await issues.readAll();
  if (isReplanned) {
    await issues.link(rows);
    await issues.updateDependencies(rows);
    await issues.closeDropped();
  }
  for (const row of touched(rows, events, isWide)) {
    const own = queued.filter(({ event }) => taskOf(event)[0] === row.task.id);
    await issues.update(row, own.length > 0);
    for (const { event, at } of own) await issues.explain(row, event, at);
  }
  if (sprint.proposed && tracker.forge && events.some(({ type }) => type === 'sprint-closed'))
    await proposeSprint(project, tracker.forge, sprint);
  const pages = (isReplanned || !isOpen(sprint)) && (await wiki());
  if (pages) await mirrorPages(pages, sprint);
  // Briefs read only the local copy of the wiki's lessons.
  if (pages && isReplanned && tracker.forge) await new Shelf(project).load(true);
  await project.record(sprint, [{ type: 'mirrored', through }]);
}
