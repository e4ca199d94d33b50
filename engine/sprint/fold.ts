import { isDeepStrictEqual } from 'node:util';
import type { Fold } from '../journal/journal.ts';
import type { Plan } from '../plan/plan.ts';
import { applyToReview } from '../review/fold.ts';
import type { Entry, Event, Opening, SprintEvent } from './events.ts';
import { type PackedSprints, Sprints } from './sprints.ts';
import { progressOf, type Sprint } from './state.ts';
import { applyToTask, reopen, settle } from './task-fold.ts';

/** Events that change nothing that a tracker shows. */
const PRIVATE = new Set<Event['type']>([
  'task-offered',
  'task-moved',
  'task-verifying',
  'task-unjudged',
  'task-conflicted',
  'task-verified',
  'issue-linked',
  'base-moved',
  'sprint-paused',
  'task-restarted',
  'baseline-measured',
  'review-read',
  'finding-settled',
  'plan-appraised',
  'task-pushed',
  'agent-started',
  'milestone-linked',
  'page-linked',
  'pull-linked',
  'lesson-written',
  'offers-withdrawn',
  'worktree-removed',
  'mirrored',
]);

function notePlan(sprint: Sprint): Sprint {
  const { title, tasks } = sprint.plan;
  if (!sprint.titles.includes(title)) sprint.titles.push(title);
  for (const { id, type, title, size, after, issue } of tasks) {
    const progress = progressOf(sprint, id);
    const form = { type, title, size, after };
    if (!isDeepStrictEqual(progress.forms.at(-1), form)) progress.forms.push(form);
    if (issue !== undefined && progress.issue === undefined) Object.assign(progress, { issue, adopted: true });
  }
  return sprint;
}

function opened(number: number, at: string, opening: Opening): Sprint {
  const lists = { forced: [], outbox: [], incidents: [], lessons: [], titles: [], remarks: [] };
  const fresh = {
    ...lists,
    halted: false,
    starts: 0,
    progress: new Map(),
    worktrees: new Map(),
    settlements: new Map(),
  };
  return notePlan({ ...opening, ...fresh, number, state: 'planning', openedAt: at });
}

function incidentOf(event: Event): Sprint['incidents'][number] | undefined {
  if (event.type === 'task-rejected')
    return { task: event.task, kind: event.failure.kind, message: event.failure.message };
  if (event.type === 'task-stopped' && !event.withSprint)
    return { task: event.task, kind: 'stopped', message: event.reason };
  if (event.type === 'task-conflicted')
    return { task: event.task, kind: 'conflict', message: `conflicts in ${event.files.join(', ')}` };
  if (event.type === 'task-reverted') return { task: event.task, kind: 'reverted', message: event.reason };
  if (event.type === 'reviewed' && event.failure) return { kind: 'review', message: event.failure.message };
  return undefined;
}

function replan(sprint: Sprint, plan: Plan): void {
  if (!isDeepStrictEqual(plan.tasks, sprint.plan.tasks)) reopen(sprint);
  sprint.plan = plan;
  notePlan(sprint);
}

function applyToSprint(sprint: Sprint, event: SprintEvent, at: string): void {
  switch (event.type) {
    case 'sprint-opened':
    case 'guard-objected':
      break;
    case 'plan-submitted':
      replan(sprint, event.plan);
      sprint.source = event.source;
      break;
    case 'plan-appraised':
      sprint.warnings = event.warnings;
      if (event.critique) sprint.critique = { ...event.critique, plan: sprint.plan };
      if (event.decision) sprint.decision = event.decision;
      break;
    case 'task-added':
      replan(sprint, { ...sprint.plan, tasks: [...sprint.plan.tasks, event.added] });
      break;
    case 'base-moved':
      Object.assign(sprint, { base: event.base, detected: event.detected });
      break;
    case 'approved':
      if (!isDeepStrictEqual(event.terms, sprint.approval?.terms)) sprint.review = undefined;
      sprint.approval = {
        by: event.by,
        at,
        plan: sprint.plan,
        terms: event.terms,
        acceptBaseline: event.acceptBaseline,
      };
      break;
    case 'sprint-started':
      Object.assign(sprint, {
        state: 'executing',
        halted: false,
        paused: false,
        starts: sprint.starts + 1,
        session: event.session,
        startedAt: sprint.startedAt ?? Date.parse(at),
        activeAt: Date.parse(at),
      });
      for (const progress of sprint.progress.values()) {
        progress.offeredAt = undefined;
        if (progress.setAside?.withSprint) settle(progress, 'open');
      }
      break;
    case 'offers-withdrawn':
      for (const progress of sprint.progress.values()) if (progress.status === 'open') progress.offeredAt = undefined;
      break;
    case 'sprint-paused':
      sprint.paused = true;
      break;
    case 'sprint-halted':
      sprint.halted = true;
      break;
    case 'baseline-measured':
      Object.assign(sprint, { baseline: event.suite, suite: event.suite });
      break;
    case 'reviewed':
    case 'review-read':
    case 'finding-settled':
      applyToReview(sprint, event);
      break;
    case 'forced':
      sprint.forced.push({ at, by: event.by, command: event.command });
      break;
    case 'sprint-closed':
      Object.assign(sprint, {
        state: event.landed || event.proposed ? 'closed' : 'abandoned',
        proposed: event.proposed,
      });
      break;
    case 'milestone-linked':
      sprint.milestone = event.milestone;
      break;
    case 'page-linked':
      sprint.implementation = event.implementation;
      break;
    case 'pull-linked':
      sprint.pull = event.pull;
      break;
    case 'lesson-written':
      sprint.lessons.push(event.title);
      break;
    case 'worktree-removed':
      sprint.worktrees.delete(event.worktree);
      break;
    case 'mirrored':
      sprint.outbox = sprint.outbox.filter(({ line }) => line > event.through);
      break;
    default:
      throw new Error(`unknown event ${event satisfies never}`);
  }
}

export const SPRINTS: Fold<Sprints, Entry> = {
  initial: () => new Sprints(),
  pack: (sprints) => sprints.pack(),
  unpack: (packed) => new Sprints(packed as PackedSprints),
  apply(sprints, { at, sprint: number, events }, line) {
    for (const event of events) {
      if (event.type === 'guard-objected') continue;
      if (event.type === 'sprint-opened') sprints.add(opened(number, at, event));
      const sprint = sprints.get(number);
      if (!sprint) throw new Error(`sprint ${number} was never opened`);
      if ('task' in event) applyToTask(sprint, event, at);
      else applyToSprint(sprint, event, at);
      const incident = incidentOf(event);
      if (incident) sprint.incidents.push(incident);
      if (!PRIVATE.has(event.type)) sprint.outbox.push({ line, at, event });
    }
  },
};
