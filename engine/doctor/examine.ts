import { masked } from '../secrets.ts';
import { type Problem, problemFrom, type Result, skipped } from './check.ts';
import { checkCommands } from './commands.ts';
import { checkConfig } from './config.ts';
import { checkJournal } from './journal.ts';
import { checkLocks } from './locks.ts';
import { checkAgent, checkGit, checkNode } from './programs.ts';
import { checkQueue } from './queue.ts';
import { checkRepository } from './repository.ts';
import { checkServer } from './server.ts';
import type { Subject } from './subject.ts';
import { checkTracker } from './tracker.ts';
import { checkWorktrees } from './worktrees.ts';

export interface Finding extends Omit<Problem, 'repair'> {
  check: string;
  /** `--repair` would try. */
  repairable: boolean;
}

export interface Checked {
  name: string;
  status: 'ok' | 'skipped' | Problem['severity'];
  summary: string;
}

export interface Examination {
  checks: Checked[];
  findings: Finding[];
}

/** A check that breaks is itself a finding, and the others go on. */
export async function attempt(check: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    return { summary: 'could not be checked', problems: [problemFrom(error, 'check-failed')] };
  }
}

function statusOf({ problems = [], skipped: isSkipped }: Result): Checked['status'] {
  const gravest = (['error', 'warning', 'note'] as const).find((each) =>
    problems.some(({ severity }) => severity === each),
  );
  return gravest ?? (isSkipped ? 'skipped' : 'ok');
}

/** Changes nothing. */
export async function examine(subject: Subject, signal: AbortSignal): Promise<Examination> {
  const git = attempt(() => checkGit(signal));
  const agents = new Set(['claude', subject.config?.run.agent ?? 'claude'] as const);
  const checks: [string, () => Result | Promise<Result>][] = [
    ['node', () => checkNode(signal)],
    ['git', () => git],
    ...[...agents].map((name): (typeof checks)[number] => [name, () => checkAgent(name, signal)]),
    ['server', () => checkServer(signal)],
    [
      'repository',
      async () => (subject.project || statusOf(await git) === 'ok' ? checkRepository(subject) : skipped('git')),
    ],
    ['config', () => checkConfig(subject)],
    ['commands', () => checkCommands(subject)],
    ['tracker', () => checkTracker(subject)],
    ['queue', () => checkQueue(subject)],
    ['journal', () => checkJournal(subject)],
    ['worktrees', () => checkWorktrees(subject)],
    ['locks', () => checkLocks(subject)],
  ];
  const results = await Promise.all(checks.map(async ([name, check]) => ({ name, ...(await attempt(check)) })));
  signal.throwIfAborted();
  return {
    checks: results.map((result) => ({ name: result.name, status: statusOf(result), summary: masked(result.summary) })),
    findings: results.flatMap(({ name, problems = [] }) =>
      problems.map(({ rule, severity, message, fix, repair }) => ({
        rule,
        severity,
        message: masked(message),
        fix: masked(fix),
        check: name,
        repairable: repair !== undefined,
      })),
    ),
  };
}
