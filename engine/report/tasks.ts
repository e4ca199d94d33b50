// Each task's attempts, with what they took and what proved them.
import type { Prices } from '../config/money.ts';
import { grouped } from '../grouped.ts';
import type { Spent } from '../money/usage.ts';
import type { Size, Task } from '../plan/plan.ts';
import { board } from '../sprint/board.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import type { Stint, Story } from '../story/story.ts';
import type { Failure } from '../verify/failure.ts';
import { dollarsIn, secondsIn, sum } from './figures.ts';
import type { AttemptRecord, FailureRecord, Figures, TaskRecord } from './model.ts';

/** The log's path is left out: a report is read on other machines. */
export const failureRecord = (failure: Failure | undefined): FailureRecord | null =>
  failure ? { kind: failure.kind, message: failure.message, lastLines: failure.lastLines || null } : null;

function evidenceOf({ outcome, landing }: Partial<Stint>): AttemptRecord['evidence'] {
  if (!landing || (outcome !== 'merged' && outcome !== 'proposed')) return null;
  const { runs = [], findings = [] } = landing.evidence ?? {};
  return { commit: landing.commit, summary: landing.summary, runs, findings };
}

function attemptsIn(stints: Stint[], spent: Spent[], prices: Prices | undefined, now: string): AttemptRecord[] {
  return [...grouped(stints, ({ attempt }) => attempt)].map(([number, own]) => {
    const last: Partial<Stint> = own.at(-1) ?? {};
    return {
      number,
      outcome: last.outcome ?? 'running',
      periods: own.map(({ startedAt, endedAt = null }) => ({ startedAt, endedAt })),
      dollars: dollarsIn(
        spent.filter(({ attempt }) => attempt === number),
        prices,
      ),
      seconds: secondsIn(own, now),
      calls: sum(own.flatMap(({ calls }) => calls ?? [])),
      failure: failureRecord(last.failure),
      evidence: evidenceOf(last),
    };
  });
}

/** Work that was handed in cost something, so without its figure the whole is unknown. Other work may never have begun. */
function realOf(attempts: AttemptRecord[], dollars: number | null): Figures {
  const isHandedIn = ({ outcome }: AttemptRecord): boolean => ['merged', 'proposed', 'rejected'].includes(outcome);
  return {
    dollars: attempts.some((attempt) => isHandedIn(attempt) && attempt.dollars === null) ? null : dollars,
    seconds: sum(attempts.map(({ seconds }) => seconds)),
    calls: sum(attempts.filter((attempt) => isHandedIn(attempt) || attempt.calls !== null).map(({ calls }) => calls)),
  };
}

/** The plan's tasks, and then those that were worked on before a later plan dropped them. */
export function taskRecords(
  sprint: Sprint,
  story: Story,
  estimate: (size: Size) => Figures,
  now: string,
): TaskRecord[] {
  const terms = sprint.approval?.terms;
  const stints = grouped(story.stints, ({ task }) => task);
  const spent = grouped(story.spent.values(), ({ role, task }) => role === 'executor' && task);
  const dropped = new Map(story.approvals.flatMap(({ plan }) => plan.tasks).map((task) => [task.id, task]));
  for (const { id } of sprint.plan.tasks) dropped.delete(id);
  const rows: { task: Task; state: TaskRecord['state']; reason?: string }[] = [
    ...board(sprint, terms),
    ...[...dropped.values()].filter(({ id }) => stints.has(id)).map((task) => ({ task, state: 'dropped' as const })),
  ];
  return rows.map(({ task: { id, title, size }, state, reason = null }) => {
    const own = spent.get(id) ?? [];
    const attempts = attemptsIn(stints.get(id) ?? [], own, terms?.prices, now);
    const real = realOf(attempts, dollarsIn(own, terms?.prices));
    const { issue = null } = progressOf(sprint, id);
    return { id, title, size, issue, state, reason, estimated: estimate(size), real, attempts };
  });
}
