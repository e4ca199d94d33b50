import { elapsed } from '../figures.ts';
import { gateLines } from '../gates/findings.ts';
import { glance, type TaskGlance } from '../live/glance.ts';
import type { Project } from '../project.ts';
import { filesOf } from '../sprint/approval.ts';
import { idsIn, type Row } from '../sprint/board.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { lines, listed } from '../text.ts';
import { failureText } from '../verify/failure.ts';
import { reviewData } from './review.ts';
import { spendData, taskSpendData, taskSpendText } from './spend.ts';

const activityData = ({ clock, action, calls, budget, health, needsPerson }: TaskGlance): Record<string, unknown> => ({
  seconds: clock ? Math.round(elapsed(clock, Date.now()) / 1000) : null,
  action: action ?? null,
  calls: calls ?? null,
  call_budget: budget ?? null,
  health: health ?? null,
  needs_person: needsPerson,
});

export function statusData(project: Project, standing: Standing): Record<string, unknown> {
  const { sprint, rows, approved, account } = standing;
  const seen = glance(project, standing);
  const activity = seen.tasks.map(activityData);
  const { number, state, branch, target } = sprint;
  const tasks = rows.map(({ task, progress, state, reason }, index) => ({
    id: task.id,
    title: task.title,
    issue: progress.issue ?? null,
    state,
    branch: progress.branch ?? null,
    attempts: progress.attempts,
    reason: reason ?? null,
    spend: taskSpendData(account, task.id),
    findings: progress.landing?.evidence?.findings ?? [],
    ...activity[index],
  }));
  return {
    sprint: { number, title: sprint.plan.title, state, branch, target, approved, paused: sprint.paused ?? false },
    tasks,
    spend: spendData(account),
    review: reviewData(sprint),
    next: seen.next,
    needs_person: seen.needsPerson,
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
