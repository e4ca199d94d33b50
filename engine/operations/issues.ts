import { sideBySide } from '../history/side-by-side.ts';
import { objectOf } from '../input/schema.ts';
import { dependencyLayers, findCycle } from '../plan/graph.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import { chainBetween } from '../trackers/backlog.ts';
import { LABELS, labelKey } from '../trackers/labels.ts';
import { type Change, hasStatus, type Issue, type OpenState, type Tracker } from '../trackers/tracker.ts';
import { define, flag } from './operation.ts';
import { done, NAME, NAMES, NUMBER, PAGE, pageOf, reading, STATE, shown, TEXT, writing } from './tracker-access.ts';

async function requireIssue(tracker: Tracker, number: number): Promise<Issue> {
  const issue = await tracker.getIssue(number);
  if (!issue) throw new Refusal(`The tracker has no issue ${number}. See list_issues.`);
  return issue;
}

/** Gitea would drop an unknown milestone silently, or answer with a blank 500. */
async function requireMilestone(tracker: Tracker, number: number | undefined): Promise<void> {
  if (number !== undefined && !(await tracker.getMilestone(number)))
    throw new Refusal(`The tracker has no milestone ${number}. See list_milestones.`);
}

/** A mistyped label would otherwise be dropped by Gitea, and created by GitHub. */
async function requireLabels(tracker: Tracker, names: readonly string[]): Promise<void> {
  const known = names.length > 0 ? new Set([...(await tracker.listLabels()), ...LABELS].map(labelKey)) : undefined;
  const unknown = names.find((name) => !known?.has(labelKey(name)));
  if (unknown !== undefined)
    throw new Refusal(`The tracker has no label ${unknown}. See list_labels, or make it with create_label.`);
}

export const listIssues = define<{ state?: OpenState | 'all'; milestone?: number; labels?: string[]; page?: number }>({
  name: 'list_issues',
  description: 'List issues, newest first; open ones by default',
  input: objectOf({
    state: { type: 'string', enum: ['open', 'closed', 'all'] },
    milestone: NUMBER,
    labels: NAMES,
    page: PAGE,
  }),
  async run(call, { state = 'open', milestone, labels = [], page }) {
    const tracker = await reading(call);
    await requireMilestone(tracker, milestone);
    await requireLabels(tracker, labels);
    // Gitea's own filter knows no label of an organisation's, and then filters nothing.
    const hasLabels = (issue: Issue): boolean =>
      labels.every((label) => issue.labels.map(labelKey).includes(labelKey(label)));
    const { items, next_page } = await pageOf(
      tracker.issues({ milestone, state: state === 'all' ? undefined : state }),
      page,
      hasLabels,
    );
    return shown('Issues', { issues: items.map(({ body, ...issue }) => issue), next_page });
  },
});

export const getIssue = define<{ number: number; page?: number }>({
  name: 'get_issue',
  description: 'Read an issue, with its blockers and a page of its comments',
  input: objectOf({ number: NUMBER, page: PAGE }, ['number']),
  async run(call, { number, page }) {
    const tracker = await reading(call);
    const issue = await requireIssue(tracker, number);
    const { items, next_page } = await pageOf(await tracker.listComments(number), page);
    const comments = items.map(({ body }) => clip(body, 1000));
    return shown(`Issue ${number}`, {
      ...issue,
      body: clip(issue.body, 20_000),
      blocked_by: await tracker.listDependencies(number),
      comments,
      next_page,
    });
  },
});

export const createIssue = define<{ title: string; body?: string; labels?: string[]; milestone?: number }>({
  name: 'create_issue',
  description: 'Create an issue',
  input: objectOf({ title: NAME, body: TEXT, labels: NAMES, milestone: NUMBER }, ['title']),
  async run(call, { title, body = '', labels = [], milestone }) {
    const tracker = await writing(call, true);
    await requireMilestone(tracker, milestone);
    await requireLabels(tracker, labels);
    // So that calling again after a lost reply makes no second one.
    const isSame = (issue: Issue): boolean => issue.title === title && issue.body.trim() === body.trim();
    const twin = (await pageOf(tracker.issues({ state: 'open' }))).items.find(isSame);
    return done(
      twin
        ? `Issue ${twin.number} says that already.`
        : `Created issue ${(await tracker.createIssue({ title, body, labels, milestone })).number}.`,
    );
  },
});

export const updateIssue = define<Change<Issue> & { number: number; add_labels?: string[]; remove_labels?: string[] }>({
  name: 'update_issue',
  description: 'Change the given fields of an issue',
  input: objectOf(
    {
      number: NUMBER,
      title: NAME,
      body: TEXT,
      state: STATE,
      milestone: NUMBER,
      add_labels: NAMES,
      remove_labels: NAMES,
    },
    ['number'],
  ),
  async run(call, { number, add_labels = [], remove_labels = [], ...change }) {
    const tracker = await writing(call);
    await requireIssue(tracker, number);
    await requireMilestone(tracker, change.milestone);
    await requireLabels(tracker, add_labels);
    const whenBlocked = (error: unknown): never => {
      throw hasStatus(error, 412)
        ? new Refusal(`Issue ${number} cannot be closed while one that blocks it is open. Close that one first.`)
        : error;
    };
    if (Object.keys(change).length > 0) await tracker.updateIssue(number, change).catch(whenBlocked);
    await tracker.relabel(number, add_labels, remove_labels);
    return done(`Updated issue ${number}.`);
  },
});

export const addComment = define<{ number: number; body: string }>({
  name: 'add_comment',
  description: 'Comment on an issue',
  input: objectOf({ number: NUMBER, body: { ...TEXT, minLength: 1 } }, ['number', 'body']),
  async run(call, { number, body }) {
    const tracker = await writing(call);
    await requireIssue(tracker, number);
    if ((await tracker.listComments(number)).at(-1)?.body.trim() !== body.trim())
      await tracker.createComment(number, body);
    return done(`Commented on issue ${number}.`);
  },
});

export const setDependency = define<{ number: number; blocked_by: number; remove?: boolean }>({
  name: 'set_dependency',
  description: 'Make one issue wait for another',
  input: objectOf({ number: NUMBER, blocked_by: NUMBER, remove: flag('Remove the dependency instead') }, [
    'number',
    'blocked_by',
  ]),
  async run(call, { number, blocked_by, remove }) {
    const tracker = await writing(call);
    for (const each of [number, blocked_by]) await requireIssue(tracker, each);
    const chain = !remove && (await chainBetween(tracker, blocked_by, number));
    if (chain)
      throw new Refusal(`That would make a cycle: ${[number, ...chain].join(' -> ')}. Remove one of its links first.`);
    await (remove ? tracker.removeDependency(number, blocked_by) : tracker.addDependency(number, blocked_by));
    return done(`Issue ${number} ${remove ? 'no longer waits' : 'waits'} for ${blocked_by}.`);
  },
});

export const getExecutionOrder = define<{ issues?: number[]; milestone?: number }>({
  name: 'get_execution_order',
  description: "Order issues, or a milestone's open ones, into batches by dependencies and likely files",
  input: objectOf({ issues: { type: 'array', items: NUMBER, maxItems: 200 }, milestone: NUMBER }),
  async run(call, { issues, milestone }) {
    if (!issues && milestone === undefined) throw new Misuse('Give issues or a milestone.');
    const tracker = await reading(call);
    await requireMilestone(tracker, milestone);
    const numbers = new Map<number, Issue>();
    for (const number of new Set(issues)) numbers.set(number, await requireIssue(tracker, number));
    if (milestone !== undefined)
      for await (const issue of tracker.issues({ milestone, state: 'open' })) numbers.set(issue.number, issue);
    const steps = [];
    const outside: Record<number, number[]> = {};
    for (const number of [...numbers.keys()].sort((a, b) => a - b)) {
      const blockers = await tracker.listDependencies(number);
      steps.push({ id: String(number), after: blockers.map(String) });
      for (const blocker of blockers.filter((each) => !numbers.has(each))) {
        if ((await tracker.getIssue(blocker))?.state === 'open')
          outside[number] = [...(outside[number] ?? []), blocker];
      }
    }
    const cycle = findCycle(steps);
    if (cycle)
      throw new Refusal(`The dependencies go in a cycle: ${cycle.join(' -> ')}. Remove one link with set_dependency.`);
    return done(
      JSON.stringify({
        batches: dependencyLayers(steps).map((layer) => layer.map(Number)),
        open_blockers_outside: outside,
        ...(await sideBySide(await call.project(), numbers, steps)),
      }),
    );
  },
});
