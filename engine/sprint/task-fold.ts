import type { TaskEvent } from './events.ts';
import { ATTEMPTS, type Progress, progressOf, type Sprint } from './state.ts';

/** There is work that no review has seen. */
export function reopen(sprint: Sprint): void {
  sprint.review = undefined;
  if (sprint.state === 'reviewing') sprint.state = 'executing';
}

export function settle(progress: Progress, status: Progress['status'], setAside?: Progress['setAside']): void {
  Object.assign(progress, { status, setAside, claim: undefined, process: undefined, offeredAt: undefined });
}

export function applyToTask(sprint: Sprint, event: TaskEvent, at: string): void {
  const progress = progressOf(sprint, event.task);
  change(sprint, progress, event, at);
  if (progress.claim) progress.heldSince ??= Date.parse(at);
  else if (progress.heldSince !== undefined) {
    sprint.activeAt = Date.parse(at);
    progress.workedMs = (progress.workedMs ?? 0) + sprint.activeAt - progress.heldSince;
    progress.heldSince = undefined;
  }
}

function change(sprint: Sprint, progress: Progress, event: TaskEvent, at: string): void {
  if (['task-begun', 'task-rejected', 'task-restarted'].includes(event.type))
    progress.briefed = { guidance: progress.guidance.length, widened: progress.widened.length };
  switch (event.type) {
    case 'task-offered':
      progress.offeredAt = Date.parse(at);
      break;
    case 'task-begun':
      settle(progress, 'running');
      progress.earlier = progress.branch === undefined ? undefined : { reason: progress.lastStop };
      Object.assign(progress, { claim: event.claim, branch: event.branch, lastStop: undefined, calls: undefined });
      sprint.worktrees.set(event.claim.worktree, { ...event.claim, task: event.task });
      break;
    case 'task-moved':
      progress.worktree = progress.claim?.worktree;
      break;
    case 'task-verifying':
      progress.status = 'verifying';
      break;
    case 'task-unjudged':
      Object.assign(progress, { status: 'running', landing: undefined });
      break;
    case 'task-rejected':
      Object.assign(progress, { status: 'running', failure: event.failure, attempts: progress.attempts + 1 });
      if (event.final) settle(progress, 'failed');
      break;
    case 'task-conflicted':
      progress.conflicts = [...new Set([...progress.conflicts, ...event.files])];
      break;
    case 'task-verified':
      sprint.landings = (sprint.landings ?? 0) + 1;
      Object.assign(progress, { landing: event.landing, landingNumber: sprint.landings });
      break;
    case 'task-merged':
      settle(progress, 'merged');
      sprint.lastMerge = progress.landing?.commit;
      sprint.suite = progress.landing?.evidence?.suite ?? sprint.suite;
      Object.assign(progress, { failure: undefined, attempts: progress.attempts + 1 });
      reopen(sprint);
      break;
    case 'task-proposed':
      settle(progress, 'proposed');
      Object.assign(progress, { proposal: event.proposal, pull: undefined });
      break;
    case 'task-pushed':
      Object.assign(progress, { pushed: event.commit, pushedAt: Date.parse(at) });
      break;
    case 'task-pull-linked':
      progress.pull = event.pull;
      break;
    case 'agent-started':
      progress.process = event.process;
      break;
    case 'task-restarted':
      progress.earlier = { reason: event.reason };
      break;
    case 'task-released':
      settle(progress, 'open');
      progress.landing = undefined;
      break;
    case 'task-stopped':
      settle(progress, 'stopped', { by: event.by, reason: event.reason, withSprint: event.withSprint });
      progress.lastStop = event.reason;
      progress.failure = event.failure ?? progress.failure;
      break;
    case 'task-deferred':
      settle(progress, 'deferred', { by: event.by, reason: event.reason });
      break;
    case 'task-retried':
      settle(progress, 'open');
      Object.assign(progress, { lastAttempt: progress.attempts + ATTEMPTS, retriedByAgent: event.by === 'agent' });
      reopen(sprint);
      break;
    case 'task-reverted':
      settle(progress, 'deferred', { by: 'person', reason: event.reason });
      Object.assign(progress, { reverted: true, landing: undefined, proposal: undefined, pull: undefined });
      Object.assign(sprint, { lastMerge: event.commit, suite: event.suite ?? sprint.suite });
      reopen(sprint);
      break;
    case 'task-guided':
      progress.guidance.push(event.guidance);
      break;
    case 'task-widened':
      progress.widened.push(...event.files);
      break;
    case 'task-counted':
      progress.calls = event.calls;
      break;
    case 'task-warned':
      break;
    case 'issue-linked':
      progress.issue = event.issue;
      break;
    default:
      throw new Error(`unknown event ${event satisfies never}`);
  }
}
