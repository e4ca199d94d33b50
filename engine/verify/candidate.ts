// A task's work as one commit on a given tip, taken as far as its own check.

import { type GateFinding, gateLines, isError, type Seen, weigh } from '../gates/findings.ts';
import { readDiff } from '../gates/judge.ts';
import { changedFiles } from '../git/trees.ts';
import type { Task } from '../plan/plan.ts';
import { together } from '../process/together.ts';
import { checksOf, requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { listed } from '../text.ts';
import { blame } from './blame.ts';
import type { CleanBench, CleanCheckout } from './checkout.ts';
import { commitBench } from './commit.ts';
import { inspect, type Submission, scopeFailure } from './diff.ts';
import type { Failure } from './failure.ts';
import { ownSteps } from './verify.ts';

export interface Attempt {
  message: string;
  logName: string;
  signal: AbortSignal;
  onStep(name: string): void;
}

export interface Candidate extends Pick<Submission, 'task' | 'tip'> {
  changed: string[];
  /** At the task's commit. */
  bench: CleanBench;
  /** What the gates saw in its diff. */
  seen: Seen[];
}

export const weighFor = (sprint: Sprint, task: Task, seen: readonly Seen[]): GateFinding[] =>
  weigh(seen, requireApproval(sprint).terms.gates, ({ rule }) => task.intends?.includes(rule) ?? false);

export function gateFailure(findings: readonly GateFinding[]): Failure | undefined {
  const errors = findings.filter(isError);
  const [first] = errors;
  if (first?.rule === 'unproven') return { kind: 'unproven', message: first.message };
  const rules = listed([...new Set(errors.map(({ rule }) => rule))]);
  return first && { kind: 'gate', message: `the change was stopped by ${rules}.`, lastLines: gateLines(errors, 15) };
}

/** Earlier attempts stay behind on the task's branch, so nothing that failed reaches the history. */
export async function makeCandidate(
  checkout: CleanCheckout,
  submission: Submission,
  { message, logName, signal, onStep }: Attempt,
): Promise<Candidate | Failure> {
  const { sprint } = checkout;
  const { repo } = checkout.project;
  const { task, files, tip } = submission;
  const { gates } = requireApproval(sprint).terms;
  const merged = await inspect(repo, submission);
  if ('kind' in merged) return merged;
  const { start, tree, changed } = merged;
  const bench = { ...(await checkout.bench(tip, logName, signal, tree)), onStep };
  let [seen]: [Seen[], unknown] = await together(
    readDiff(repo, start, tree, gates),
    task.merges ? undefined : checkout.enter(bench),
  );
  const stopped = gateFailure(weighFor(sprint, task, seen));
  if (stopped) return stopped;

  const uncommitted = await commitBench(checkout, bench, message, task.merges);
  if (uncommitted) return blame(checkout, bench, tip, uncommitted);
  if (bench.tree !== tree) {
    const widened = scopeFailure(files, await changedFiles(repo, start, bench.tree));
    if (widened) return { kind: 'scope', message: `a commit hook ${widened.message}` };
    seen = await readDiff(repo, start, bench.tree, gates);
  }
  const failure = await checkout.run(bench, ownSteps(bench.terms, checksOf(sprint, task)));
  return failure ? blame(checkout, bench, tip, failure) : { task, tip, changed, bench, seen };
}
