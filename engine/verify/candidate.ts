import { runCustomGates } from '../gates/custom.ts';
import { type GateFinding, gateLines, isError, type Seen, weigh } from '../gates/findings.ts';
import { readDiff } from '../gates/judge.ts';
import { levelOf } from '../gates/settings.ts';
import { changedFiles } from '../git/trees.ts';
import { NO_COMMAND } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { checksOf, requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { listed } from '../text.ts';
import { blame } from './blame.ts';
import { commitStaged, committed, stage } from './commit.ts';
import { type Candidate, inspect, type Submission, scopeFailure } from './diff.ts';
import type { Evidence } from './evidence.ts';
import type { Failure } from './failure.ts';
import { failsWithoutChange } from './intent.ts';
import { survivingMutants } from './mutation.ts';
import { observations, placeFor } from './observations.ts';
import { type Bench, prove, setUp } from './steps.ts';
import { cleanCheckout } from './verify.ts';

export interface Attempt {
  message: string;
  logName: string;
  signal: AbortSignal;
  onStep(name: string): void;
}

export interface Verified {
  commit: string;
  tree: string;
  evidence: Evidence;
}

const MOST_FINDINGS = 30;

function gateFailure(findings: readonly GateFinding[]): Failure | undefined {
  const errors = findings.filter(isError);
  const [first] = errors;
  if (first?.rule === 'unproven') return { kind: 'unproven', message: first.message };
  const rules = listed([...new Set(errors.map(({ rule }) => rule))]);
  return first && { kind: 'gate', message: `the change was stopped by ${rules}.`, lastLines: gateLines(errors, 15) };
}

/** What only a passing change is worth asking: whether its check means anything. */
async function questionCheck(
  project: Project,
  sprint: Sprint,
  bench: Bench,
  { task, tip }: Submission,
  { changed }: Candidate,
): Promise<Seen[] | Failure> {
  const { check, type } = task;
  const { gates, mutation } = bench.terms;
  if (check === NO_COMMAND) return [];
  const seen =
    mutation && levelOf(gates, 'surviving-mutant') !== 'off'
      ? await survivingMutants(project.repo, bench, tip, check, mutation)
      : [];
  if ((type !== 'feat' && type !== 'fix') || levelOf(gates, 'unproven') === 'off') return seen;
  const fails = await failsWithoutChange(project, sprint, bench, { check, tip, changed });
  if (typeof fails !== 'boolean') return fails;
  const message =
    "the check already passes before the change, with only the task's test files applied, so it proves nothing.";
  return fails ? seen : [...seen, { rule: 'unproven', ...placeFor(changed), message }];
}

/**
 * Makes the task's work one commit on the sprint's tip, and proves that commit in the clean checkout. Earlier
 * attempts stay behind on the task's branch, so nothing that failed reaches the history. Needs the sprint lock.
 */
export async function verifyCandidate(
  project: Project,
  sprint: Sprint,
  submission: Submission,
  attempt: Attempt,
): Promise<Verified | Failure> {
  const { repo } = project;
  const { task, files, tip } = submission;
  const { gates, timeout } = requireApproval(sprint).terms;
  const weighed = (seen: Seen[]): GateFinding[] =>
    weigh(seen, gates, ({ rule }) => task.intends?.includes(rule) ?? false);
  const candidate = await inspect(repo, submission);
  if ('kind' in candidate) return candidate;
  let seen: Seen[] = await readDiff(repo, candidate.start, candidate.tree, gates);
  const stopped = gateFailure(weighed(seen));
  if (stopped) return stopped;

  const bench = await cleanCheckout(project, sprint, tip, attempt.logName, attempt.signal);
  bench.onStep = attempt.onStep;
  await stage(bench, candidate.tree, task.merges);
  const uncommitted = (await setUp(bench, project.checkoutOf(sprint))) ?? (await commitStaged(bench, attempt.message));
  if (uncommitted) return blame(project, sprint, bench, tip, uncommitted);
  const commit = await committed(bench);
  const { tree } = bench;
  if (tree !== candidate.tree) {
    const widened = scopeFailure(files, await changedFiles(repo, candidate.start, tree));
    if (widened) return { kind: 'scope', message: `a commit hook ${widened.message}` };
    seen = await readDiff(repo, candidate.start, tree, gates);
  }
  const failure = await prove(bench, checksOf(sprint, task));
  if (failure) return blame(project, sprint, bench, tip, failure);

  const onEnd = (step: string, command: string, status: number | null): void =>
    void bench.runs.push({ step, command, tree, status });
  const own = await runCustomGates(gates, { ...bench, seconds: timeout, onEnd }, task.merges ?? tip, commit);
  if (own.broken) return blame(project, sprint, bench, tip, own.broken);
  seen.push(...own.seen, ...observations(bench, candidate.changed, task.merges ? undefined : sprint.suite));
  const doubts = gateFailure(weighed(seen)) ?? (await questionCheck(project, sprint, bench, submission, candidate));
  if ('kind' in doubts) return doubts;
  const findings = weighed([...seen, ...doubts]);
  const evidence = { runs: bench.runs, findings: findings.slice(0, MOST_FINDINGS), suite: bench.suite };
  return gateFailure(findings) ?? { commit, tree, evidence };
}
