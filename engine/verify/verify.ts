// Proving a commit: the build, checks, and the repository's tests.
import type { Terms } from '../config/terms.ts';
import type { Project } from '../project.ts';
import type { Sprint } from '../sprint/state.ts';
import { type CleanBench, CleanCheckout } from './checkout.ts';
import type { Step } from './classify.ts';
import type { Failure } from './failure.ts';
import { checkSteps } from './steps.ts';

/** The build and `checks`, but for a check that is the repository's tests. */
export const ownSteps = (terms: Terms, checks: readonly string[]): Step[] =>
  checkSteps(
    terms,
    checks.filter((command) => command !== terms.test),
  );

export const suiteSteps = ({ test }: Terms, checks: readonly string[]): Step[] =>
  test ? [{ name: "the repository's tests", command: test, kind: 'test', needsTests: checks.includes(test) }] : [];

export function prove(
  checkout: CleanCheckout,
  bench: CleanBench,
  checks: readonly string[],
): Promise<Failure | undefined> {
  const steps = [...ownSteps(bench.terms, checks), ...suiteSteps(bench.terms, checks)];
  return steps.length > 0 ? checkout.run(bench, steps) : checkout.setUp(bench);
}

/** Needs the sprint lock. */
export async function verifyCommit(
  project: Project,
  sprint: Sprint,
  commit: string,
  logName: string,
  checks: readonly string[],
): Promise<{ failure?: Failure; bench: CleanBench; checkout: CleanCheckout }> {
  const checkout = new CleanCheckout(project, sprint);
  const bench = await checkout.bench(commit, logName, project.signal);
  return { failure: await prove(checkout, bench, checks), bench, checkout };
}
