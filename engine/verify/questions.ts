// What only a change that passes the tests is worth asking: the project's own gates, and whether its check means anything.
import { hasCustomGates, runCustomGates } from '../gates/custom.ts';
import type { Seen } from '../gates/findings.ts';
import { levelOf } from '../gates/settings.ts';
import { NO_COMMAND } from '../plan/plan.ts';
import { blame } from './blame.ts';
import { type Candidate, gateFailure, weighFor } from './candidate.ts';
import type { CleanBench, CleanCheckout } from './checkout.ts';
import type { Evidence, Run } from './evidence.ts';
import type { Failure } from './failure.ts';
import { failsWithoutChange, needsProof } from './intent.ts';
import { survivingMutants } from './mutation.ts';
import { placeFor } from './observations.ts';
import type { Bench } from './steps.ts';

const MOST_FINDINGS = 30;

/** How the repository's tests went, on the candidate's commit or on a later one of its batch. */
export type Tested = Pick<Bench, 'runs' | 'suite' | 'slowest'>;

export interface Answers {
  seen: Seen[];
  runs: Run[];
}

async function ownGates(
  checkout: CleanCheckout,
  bench: CleanBench,
  { task, tip }: Candidate,
): Promise<Seen[] | Failure> {
  const { gates, timeout } = bench.terms;
  if (!hasCustomGates(gates)) return [];
  const unready = await checkout.build(bench);
  if (unready) return blame(checkout, bench, tip, unready);
  const onEnd = (step: string, command: string, status: number | null): void =>
    void bench.runs.push({ step, command, tree: bench.tree, status });
  const own = await runCustomGates(gates, { ...bench, seconds: timeout, onEnd }, task.merges ?? tip, bench.commit);
  // A gate may mend what it finds.
  checkout.leave();
  return own.broken ? blame(checkout, bench, tip, own.broken) : own.seen;
}

async function doubtCheck(
  checkout: CleanCheckout,
  bench: CleanBench,
  { task, tip, changed }: Candidate,
): Promise<Seen[] | Failure> {
  const { check } = task;
  const { gates, mutation } = bench.terms;
  if (check === NO_COMMAND) return [];
  let seen: Seen[] = [];
  if (mutation && levelOf(gates, 'surviving-mutant') !== 'off') {
    const unready = await checkout.setUp(bench);
    if (unready) return blame(checkout, bench, tip, unready);
    checkout.leave();
    seen = await survivingMutants(checkout.project.repo, bench, tip, check, mutation);
  }
  if (!needsProof(task) || levelOf(gates, 'unproven') === 'off') return seen;
  const fails = await failsWithoutChange(checkout, bench, { check, tip, changed });
  if (typeof fails !== 'boolean') return fails;
  const message =
    "the check already passes before the change, with only the task's test files applied, so it proves nothing.";
  return fails ? seen : [...seen, { rule: 'unproven', ...placeFor(changed), message }];
}

/** `observed` is what its runs have shown so far. */
export async function question(
  checkout: CleanCheckout,
  candidate: Candidate,
  { runs, suite, slowest = 0 }: Tested,
  observed: readonly Seen[],
): Promise<Answers | Failure> {
  const earlier = [...candidate.bench.runs, ...runs];
  const bench = {
    ...candidate.bench,
    runs: [...earlier],
    suite,
    slowest: Math.max(slowest, candidate.bench.slowest ?? 0),
  };
  const own = await ownGates(checkout, bench, candidate);
  if ('kind' in own) return own;
  const stopped = gateFailure(weighFor(checkout.sprint, candidate.task, [...candidate.seen, ...own, ...observed]));
  const doubts = stopped ?? (await doubtCheck(checkout, bench, candidate));
  return 'kind' in doubts ? doubts : { seen: [...own, ...doubts], runs: bench.runs.slice(earlier.length) };
}

export function conclude(
  { sprint }: CleanCheckout,
  { task, bench, seen }: Candidate,
  { runs, suite }: Tested,
  observed: readonly Seen[],
  answers: Answers,
): Evidence | Failure {
  const findings = weighFor(sprint, task, [...seen, ...observed, ...answers.seen]);
  return (
    gateFailure(findings) ?? {
      runs: [...bench.runs, ...runs, ...answers.runs],
      findings: findings.slice(0, MOST_FINDINGS),
      suite,
    }
  );
}
