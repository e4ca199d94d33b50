import { gateLines } from '../gates/findings.ts';
import { filesOf } from '../sprint/approval.ts';
import { idsIn, type Row, type TaskState } from '../sprint/board.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { clip, lines, listed, oneLine } from '../text.ts';
import { baselineText } from '../verify/baseline.ts';
import { failureText } from '../verify/failure.ts';
import { reviewData, reviewText } from './review.ts';
import { spendData, spendText, taskSpendData, taskSpendText } from './spend.ts';

const BAR = 20;
const MARKS: Record<TaskState, string> = {
  waiting: '·',
  ready: '○',
  running: '▶',
  verifying: '▶',
  merged: '✓',
  failed: '✗',
  blocked: '!',
  stopped: '■',
  deferred: '-',
};

/** `notices` go above the next step. */
export function statusText(standing: Standing, ...notices: (string | undefined)[]): string {
  const { sprint, rows, approved, account } = standing;
  const merged = idsIn(rows, 'merged').length;
  const filled = Math.floor((BAR * merged) / rows.length);
  const width = rows.reduce((widest, { task }) => Math.max(widest, task.id.length), 0);
  const line = ({ task, state, reason }: Row): string =>
    `${MARKS[state]} ${state.padEnd(9)} ${task.id.padEnd(width)}  ${task.title}${reason ? ` (${clip(oneLine(reason), 300)})` : ''}`;
  const notes = [
    sprint.state,
    ...(sprint.halted ? ['aborted'] : sprint.paused ? ['paused'] : []),
    ...(approved ? [] : ['not approved']),
  ];
  return lines(
    `Sprint ${sprint.number}: ${sprint.plan.title} (${notes.join(', ')})`,
    `[${'█'.repeat(filled)}${'░'.repeat(BAR - filled)}] ${merged}/${rows.length} merged into ${sprint.branch}`,
    ...rows.map(line),
    spendText(account),
    sprint.suite?.known && `Accepted baseline: ${baselineText(sprint.suite)}`,
    reviewText(sprint),
    ...notices,
    `Next: ${nextStep(standing)}`,
  );
}

export function statusData(standing: Standing): Record<string, unknown> {
  const { sprint, rows, approved, account } = standing;
  const { number, state, branch, target } = sprint;
  const tasks = rows.map(({ task, progress, state, reason }) => ({
    id: task.id,
    title: task.title,
    issue: progress.issue ?? null,
    state,
    branch: progress.branch ?? null,
    attempts: progress.attempts,
    reason: reason ?? null,
    spend: taskSpendData(account, task.id),
    findings: progress.landing?.evidence?.findings ?? [],
  }));
  return {
    sprint: { number, title: sprint.plan.title, state, branch, target, approved, paused: sprint.paused ?? false },
    tasks,
    spend: spendData(account),
    review: reviewData(sprint),
    next: nextStep(standing),
  };
}

/** Enough to decide what to do about one task. */
export function taskText({ sprint, account }: Standing, { task, progress, state, reason }: Row): string {
  const { worktree, branch, failure } = progress;
  return lines(
    `Task ${task.id}: ${task.title}`,
    `State: ${state}${reason && state !== 'failed' ? ` (${reason})` : ''}, after ${progress.attempts} of ${progress.lastAttempt} attempts`,
    `Do: ${task.do}`,
    ...task.accept.map((criterion) => `Done when: ${criterion}`),
    `Files: ${listed(filesOf(sprint, task), 100)}`,
    `Check: ${task.check}`,
    branch && `Branch: ${branch}`,
    worktree && sprint.worktrees.has(worktree) && `Worktree: ${worktree}`,
    ...progress.guidance.map((guidance) => `Guidance: ${guidance}`),
    taskSpendText(account, task.id),
    gateLines(progress.landing?.evidence?.findings ?? []),
    failure && `Last failure, ${failureText(failure)}`,
  );
}

/** A few lines for a model that has just lost, or never had, the sprint's story. */
export function recap(standing: Standing): string {
  const { sprint, rows } = standing;
  const groups = (['running', 'verifying', 'ready', 'failed', 'stopped'] as const).flatMap((state) => {
    const ids = idsIn(rows, state);
    return ids.length > 0 ? [`; ${state}: ${listed(ids, 6)}`] : [];
  });
  return lines(
    `Paceline sprint ${sprint.number}, "${sprint.plan.title}", is ${sprint.state} on ${sprint.branch}.`,
    `${idsIn(rows, 'merged').length} of ${rows.length} tasks are merged${groups.join('')}.`,
    `While it is open, no agent may change a production or staging branch. The user's next step: ${nextStep(standing)}`,
  );
}
