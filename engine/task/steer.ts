import { normalizePattern, patternProblem } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Misuse, Refusal } from '../refusal.ts';
import type { Actor, Event } from '../sprint/events.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import { findTask } from './find.ts';
import { recover } from './recover.ts';
import { saveWork } from './save.ts';
import { requireUnmerged } from './stop.ts';

export const ACTIONS = ['retry', 'defer', 'widen', 'guide'] as const;
export type Action = (typeof ACTIONS)[number];

export interface Steer {
  task: string;
  action: Action;
  by: Actor;
  /** Files for `widen`; otherwise the words of the guidance or the reason. */
  words: string[];
}

function guide({ task, by, words }: Steer): Event[] {
  const guidance = words.join(' ').trim();
  return guidance ? [{ type: 'task-guided', task, by, guidance }] : [];
}

/** An agent may retry a task once, and never one that a person set aside: that is what ends a loop. */
function retry(sprint: Sprint, steer: Steer): Event[] {
  const { task, by } = steer;
  const { status, setAside, retriedByAgent } = progressOf(sprint, task);
  if (findTask(sprint, task).defer)
    throw new Refusal(`The plan defers task ${task}. Bring it back by changing the plan, with \`/sprint-plan\`.`);
  if (status !== 'failed' && status !== 'stopped' && status !== 'deferred') {
    throw new Refusal(`Task ${task} has not failed, stopped or been deferred itself. See \`/sprint-status\`.`);
  }
  if (by === 'agent' && (retriedByAgent || setAside?.by === 'person')) {
    const why =
      setAside?.by === 'person' ? 'was set aside by a person' : 'has had the one retry that an agent may give';
    throw new Refusal(`Task ${task} ${why}. A person can retry it with \`/sprint-task ${task} retry\`.`);
  }
  return [...guide(steer), { type: 'task-retried', task, by }];
}

function defer(sprint: Sprint, { task, by, words }: Steer): Event[] {
  const { status, setAside } = progressOf(sprint, task);
  if (by === 'agent' && ((status !== 'failed' && status !== 'stopped') || setAside?.by === 'person')) {
    throw new Refusal(
      `An agent may defer only a task that failed or gave up. A person can run \`/sprint-task ${task} defer\`.`,
    );
  }
  return [
    {
      type: 'task-deferred',
      task,
      by,
      reason: words.join(' ').trim() || `deferred by ${by === 'person' ? 'a person' : 'an agent'}`,
    },
  ];
}

function widen(sprint: Sprint, { task, by, words }: Steer): Event[] {
  const files = words.filter((word) => word.trim()).map(normalizePattern);
  if (files.length === 0) throw new Misuse(`Name the files to add: \`/sprint-task ${task} widen FILE...\`.`);
  for (const file of files) {
    const problem = patternProblem(file);
    if (problem) throw new Refusal(`${file} ${problem}.`);
  }
  const { status } = progressOf(sprint, task);
  const resume: Event[] = status === 'failed' || status === 'stopped' ? [{ type: 'task-retried', task, by }] : [];
  return [{ type: 'task-widened', task, files }, ...resume];
}

function decide(sprint: Sprint, steer: Steer): Event[] {
  requireUnmerged(sprint, steer.task);
  if (steer.action !== 'guide') return { retry, defer, widen }[steer.action](sprint, steer);
  const events = guide(steer);
  if (events.length === 0) throw new Misuse(`Give the guidance: \`/sprint-task ${steer.task} guide TEXT\`.`);
  return events;
}

export async function steerTask(project: Project, sprint: Sprint, steer: Steer): Promise<void> {
  await recover(project, sprint);
  await project.record(sprint, () => decide(sprint, steer));
  if (steer.action === 'defer') await saveWork(project, sprint, steer.task);
}
