// A sprint at one moment, as the terminal, the status line and the dashboard all show it. Looking changes nothing.
import type { Clock } from '../figures.ts';
import type { Account } from '../money/account.ts';
import { isForBudget } from '../money/cover.ts';
import { TOOL_CALLS } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { idsIn, type Row, type TaskState } from '../sprint/board.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { OFFER_SECONDS } from '../sprint/schedule.ts';
import { isOpen, type Sprint } from '../sprint/state.ts';
import { Hold } from '../task/hold.ts';
import { isAbandoned } from '../task/recover.ts';
import { listed } from '../text.ts';
import { type Health, healthOf } from './health.ts';
import { readPulse } from './pulse.ts';

export interface TaskGlance {
  id: string;
  title: string;
  state: TaskState;
  reason?: string;
  needsPerson: boolean;
  clock?: Clock;
  action?: string;
  calls?: number;
  /** The tool calls that it may make, where they are limited. */
  budget?: number;
  /** Absent where nothing was recorded, and null where a price is unknown. */
  dollars?: number | null;
  health?: Health;
}

export interface Glance {
  tasks: TaskGlance[];
  clock?: Clock;
  next: string;
  /** Whether `next` is for a person to do now. */
  needsPerson: boolean;
}

const GONE: Health = { level: 'stuck', reason: 'its executor has gone, and its work is kept' };

function dollarsOf(account: Account, id: string): TaskGlance['dollars'] {
  const own = account.entriesOf(id);
  if (own.length === 0) return undefined;
  const { dollars, unpriced } = account.cost(() => true, own);
  return unpriced.length > 0 ? null : dollars;
}

function activity(project: Project, sprint: Sprint, { task, progress, state }: Row, now: number): Partial<TaskGlance> {
  const { claim, calls, heldSince = now } = progress;
  if (!claim) return calls === undefined ? {} : { calls, budget: TOOL_CALLS[task.size] };
  const pulse = readPulse(new Hold(project, sprint, task.id, claim));
  const own = state === 'running' ? healthOf(pulse, task.size, heldSince, now) : undefined;
  const budget = pulse?.vitals && TOOL_CALLS[task.size];
  return { action: pulse?.action, calls: pulse?.calls, budget, health: isAbandoned(claim) ? GONE : own };
}

function awaitsPerson(sprint: Sprint, { state, reason, progress }: Row, isMoving: boolean): boolean {
  if (state === 'failed' || state === 'stopped') return !progress.setAside?.withSprint;
  if (progress.status === 'proposed') return sprint.tracker?.pulls === 'review' || Boolean(progress.pull?.declined);
  return !isMoving && isForBudget(reason);
}

export function glance(project: Project, standing: Standing, now = Date.now()): Glance {
  const { sprint, rows, approved, account } = standing;
  const { startedAt, activeAt = 0 } = sprint;
  // Between one task's end and the next one's start, nothing runs for a moment.
  const isHandingOver =
    isDispatching(sprint) && now - activeAt < OFFER_SECONDS * 1000 && idsIn(rows, 'ready').length > 0;
  const isMoving = isOpen(sprint) && (isHandingOver || idsIn(rows, 'running', 'verifying').length > 0);
  const tasks = rows.map((row): TaskGlance => {
    const { task, progress, state, reason } = row;
    const { workedMs, heldSince: since } = progress;
    const clock = workedMs === undefined && since === undefined ? undefined : { ms: workedMs ?? 0, since };
    const seen = activity(project, sprint, row, now);
    const needsPerson = isOpen(sprint) && (seen.health?.level === 'stuck' || awaitsPerson(sprint, row, isMoving));
    return {
      id: task.id,
      title: task.title,
      state,
      reason,
      needsPerson,
      clock,
      dollars: dollarsOf(account, task.id),
      ...seen,
    };
  });
  const clock =
    startedAt === undefined ? undefined : isMoving ? { ms: 0, since: startedAt } : { ms: activeAt - startedAt };
  if (!isOpen(sprint)) return { tasks, clock, next: `The sprint is ${sprint.state}.`, needsPerson: false };
  const needsPerson = !approved || !isMoving || tasks.some((task) => task.needsPerson);
  return { tasks, clock, needsPerson, next: adviceOn(tasks) ?? nextStep(standing) };
}

/** The journal alone would say to wait for these. */
function adviceOn(tasks: readonly TaskGlance[]): string | undefined {
  const gone = tasks.filter(({ health }) => health === GONE).map(({ id }) => id);
  if (gone.length > 0) return `Nobody is at work on ${listed(gone)}. Go on with \`/sprint-start\`.`;
  const { id } = tasks.find(({ health }) => health?.level === 'stuck') ?? {};
  return id && `Help ${id} with \`/sprint-task ${id} guide ADVICE\`, or stop it with \`/sprint-abort ${id}\`.`;
}
