// Every sprint's story: a fourth fold of the journal, which only reports and the dashboard read.
import type { Fold } from '../journal/journal.ts';
import { LEDGER, type Ledger } from '../money/ledger.ts';
import type { Plan } from '../plan/plan.ts';
import type { Entry, Event, TaskEvent } from '../sprint/events.ts';
import type { Intervention, Stint, Stories, Story } from './story.ts';

/** What the fold must remember of a sprint, besides its story. */
interface Thread {
  story: Story;
  plan: Plan;
  latest: Map<string, Stint>;
  /** The task of each of Claude Code's agents. */
  agents: Map<string, string>;
}

export interface Chronicle {
  stories: Stories;
  threads: Map<number, Thread>;
  ledger: Ledger;
}

const OUTCOMES: Partial<Record<TaskEvent['type'], Stint['outcome']>> = {
  'task-merged': 'merged',
  'task-proposed': 'proposed',
  'task-rejected': 'rejected',
  'task-stopped': 'stopped',
  'task-deferred': 'deferred',
  'task-released': 'released',
};

function followStints({ story, latest }: Thread, event: TaskEvent, at: string): void {
  const last = latest.get(event.task);
  const begin = (): void => {
    const isJudged = last?.outcome === 'merged' || last?.outcome === 'rejected';
    const stint = { task: event.task, attempt: (last?.attempt ?? 1) + Number(isJudged), startedAt: at };
    latest.set(event.task, stint);
    story.stints.push(stint);
  };
  if (event.type === 'task-begun') begin();
  // A pull request is merged or sent back after its executor has gone.
  if (!last || (last.outcome && last.outcome !== 'proposed')) return;
  if (event.type === 'task-counted') last.calls = event.calls;
  if (event.type === 'task-verifying') last.verifyingAt = at;
  if (event.type === 'task-verified') last.landing = event.landing;
  if (event.type === 'task-proposed') last.landing = event.proposal;
  if (event.type === 'task-unjudged') Object.assign(last, { verifyingAt: undefined, landing: undefined });
  const outcome = OUTCOMES[event.type];
  if (!outcome) return;
  const wasAtWork = last.endedAt === undefined;
  Object.assign(last, { outcome, endedAt: last.endedAt ?? at, ...('failure' in event && { failure: event.failure }) });
  if (event.type === 'task-rejected' && !event.final && wasAtWork) begin();
}

function interventionIn(event: Event, { startedAt }: Story): Omit<Intervention, 'at' | 'task'> | undefined {
  switch (event.type) {
    case 'task-stopped':
      // An abort of the sprint is told once, and not for each task. A stop for the budget has no other record.
      return event.withSprint && event.by !== 'engine'
        ? undefined
        : { by: event.by, action: 'stopped', detail: event.reason };
    case 'task-deferred':
      return { by: event.by, action: 'deferred', detail: event.reason };
    case 'task-retried':
      return { by: event.by, action: 'retried' };
    case 'task-reverted':
      return { by: 'person', action: 'reverted', detail: event.reason };
    case 'task-guided':
      return { by: event.by, action: 'guided', detail: event.guidance };
    case 'task-widened':
      return { by: 'person', action: 'widened', detail: event.files.join(', ') };
    case 'task-warned':
      return { by: 'engine', action: 'warned', detail: event.rule };
    case 'task-restarted':
      return { by: 'engine', action: 'restarted', detail: event.reason };
    case 'task-added':
      return { action: 'added', detail: `${event.added.id}: ${event.added.title}` };
    case 'plan-submitted':
      return startedAt ? { action: 'replanned' } : undefined;
    case 'sprint-paused':
      return { action: 'paused' };
    case 'sprint-halted':
      return { action: 'aborted' };
    case 'forced':
      return { by: 'person', action: 'forced', detail: `${event.command}, by ${event.by}` };
    default:
      return undefined;
  }
}

function follow(thread: Thread, event: Event, at: string): void {
  const { story, agents, plan } = thread;
  const intervention = interventionIn(event, story);
  if (intervention) story.interventions.push({ at, ...('task' in event && { task: event.task }), ...intervention });
  if ('task' in event) followStints(thread, event, at);
  switch (event.type) {
    case 'plan-submitted':
      thread.plan = event.plan;
      break;
    case 'task-added':
      thread.plan = { ...plan, tasks: [...plan.tasks, event.added] };
      break;
    case 'approved':
      story.approvals.push({ at, by: event.by, plan, terms: event.terms, acceptBaseline: event.acceptBaseline });
      break;
    case 'sprint-started':
      story.startedAt ??= at;
      break;
    case 'sprint-closed':
      story.endedAt = at;
      break;
    case 'task-begun':
      if (event.claim.agent) agents.set(event.claim.agent, event.task);
      break;
    case 'task-conflicted':
      story.conflicts.push({ at, task: event.task, files: event.files });
      break;
    case 'guard-objected': {
      const { rule, action, reason, tool, role, agent = '' } = event;
      story.objections.push({ at, task: agents.get(agent), rule, action, reason, tool, role });
    }
  }
}

function opened(number: number, plan: Plan, { spent, past }: Ledger): Thread {
  const lists = { approvals: [], stints: [], interventions: [], objections: [], conflicts: [] };
  return { story: { number, ...lists, spent, past }, plan, latest: new Map(), agents: new Map() };
}

export const CHRONICLE: Fold<Chronicle, Entry> = {
  initial: () => ({ stories: new Map(), threads: new Map(), ledger: LEDGER.initial() }),
  apply({ stories, threads, ledger }, entry, line) {
    // The ledger fills one map for each sprint, which that sprint's story shares.
    LEDGER.apply(ledger, entry, line);
    for (const event of entry.events) {
      if (event.type === 'sprint-opened') threads.set(entry.sprint, opened(entry.sprint, event.plan, ledger));
      const thread = threads.get(entry.sprint);
      if (!thread) continue;
      stories.set(entry.sprint, thread.story);
      follow(thread, event, entry.at);
    }
  },
};
