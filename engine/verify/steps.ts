import fs from 'node:fs/promises';
import path from 'node:path';
import type { Terms } from '../config/terms.ts';
import { entries, git } from '../git/git.ts';
import { expandBraces } from '../plan/glob.ts';
import { runShell } from '../process/shell.ts';
import { type Failing, type Suite, worsening } from './baseline.ts';
import { classify, type Step, subjectOf } from './classify.ts';
import type { Run } from './evidence.ts';
import type { Failure } from './failure.ts';
import { Tally } from './tally.ts';

export const SET_UP = 'the set-up command';
const CLOCK_SLACK_MS = 10;

/** A checkout in which approved commands run. */
export interface Bench {
  dir: string;
  terms: Terms;
  log: string;
  signal: AbortSignal;
  /** What is checked out, and all that has run on it. */
  tree: string;
  runs: Run[];
  /** The failures of the repository's tests that do not count. */
  accepted?: Failing;
  /** Failures are expected, and must not keep the other tests from running. */
  keepsGoing?: boolean;
  /** How the repository's tests ended here. */
  suite?: Suite;
  /** The milliseconds that the longest build or check took. */
  slowest?: number;
  onStep?(name: string): void;
}

/** CI keeps test runners out of their watch modes. Without -v, go does not say that its tests were all skipped. */
function settingsFor(command: string, keepsGoing = false): { line: string; env: NodeJS.ProcessEnv } {
  const adding = (name: string, flag: string): NodeJS.ProcessEnv => ({
    [name]: `${process.env[name] ?? ''} ${flag}`.trim(),
  });
  const env = {
    CI: 'true',
    ...(/\bgo test\b/.test(command) && adding('GOFLAGS', '-v')),
    ...(keepsGoing && adding('PYTEST_ADDOPTS', '--continue-on-collection-errors')),
  };
  return { line: keepsGoing && command === 'cargo test' ? `${command} --no-fail-fast` : command, env };
}

export async function runStep(bench: Bench, step: Step): Promise<Failure | undefined> {
  const { dir, terms, log, signal, tree, accepted } = bench;
  const { name, command } = step;
  bench.onStep?.(name);
  const tally = new Tally();
  const onOutput = step.kind === 'test' ? (chunk: Buffer): void => tally.add(chunk) : undefined;
  const isSuite = step.kind === 'test' && command === terms.test;
  const { line, env } = settingsFor(command, isSuite && bench.keepsGoing);
  const options = { cwd: dir, log, signal, seconds: terms.timeout, input: step.input, env, onOutput };
  const start = Date.now();
  const result = await runShell(line, options);
  if (step.kind === 'build' || step.needsTests) bench.slowest = Math.max(bench.slowest ?? 0, Date.now() - start);
  const { ran, skipped, idle, failed, failing } = tally.counts();
  const status = result.timedOut ? null : result.code;
  const run: Run = { step: name, command, tree, status, ...(ran !== undefined && { tests: ran, failed, skipped }) };
  bench.runs.push(run);
  const now = status === 0 ? undefined : { status, failed, failing };
  if (isSuite) bench.suite = { command, ran, skipped, known: now };

  const output = { lastLines: result.lastLines, log };
  if (!now) {
    const message = `${subjectOf(step)} ran no test, as ${idle} reports, and that is no pass.`;
    return idle && step.needsTests ? { kind: 'test', message, ...output } : undefined;
  }
  const failure = { ...classify(step, result, terms.timeout), ...output };
  if (idle && failure.kind === 'test') failure.message += ' It ran no test.';
  if (!isSuite || !accepted || failure.kind !== 'test') return failure;
  const news = worsening(accepted, now);
  if (news) return { ...failure, message: `${failure.message} ${news}` };
  run.excused = 'accepted baseline';
  return undefined;
}

/** A formatter that fails and mends the file would pass a second time, on code that is not the commit's. */
async function hasEdited({ dir }: Bench, since: number): Promise<boolean> {
  const changed = entries(await git(dir, ['diff', '-z', '--name-only']));
  const times = changed.map((file) => fs.lstat(path.join(dir, file)).then(({ ctimeMs }) => ctimeMs, Date.now));
  // File times come from a coarser clock.
  return (await Promise.all(times)).some((time) => time >= since - CLOCK_SLACK_MS);
}

/** Runs a failure once more. One that then passes is excused as flaky. */
async function runTwice(bench: Bench, step: Step): Promise<Failure | undefined> {
  const start = Date.now();
  const failure = await runStep(bench, step);
  const first = bench.runs.at(-1);
  if (!failure || !first || failure.kind !== step.kind || first.status === 0) return failure;
  if (await hasEdited(bench, start)) return failure;
  const again = await runStep(bench, step);
  if (!again) first.excused = 'flaky';
  return again;
}

async function copyIgnored(from: string, { dir, terms }: Bench): Promise<void> {
  if (terms.copy.length === 0) return;
  const patterns = terms.copy.flatMap(expandBraces).map((pattern) => `:(glob)${pattern.replace(/[[\]]/g, '\\$&')}`);
  const found = await git(from, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', ...patterns]);
  // An entry that ends in a slash is another repository, such as an executor's worktree.
  for (const file of entries(found).filter((name) => !name.endsWith('/'))) {
    await fs.cp(path.join(from, file), path.join(dir, file), { dereference: true, force: false });
  }
}

/** Makes a checkout ready to work in: the listed ignored files from the user's checkout, then the set-up command. */
export async function setUp(bench: Bench, userCheckout: string): Promise<Failure | undefined> {
  await copyIgnored(userCheckout, bench);
  const command = bench.terms.setup;
  return command ? runTwice(bench, { name: SET_UP, command, kind: 'environment' }) : undefined;
}

/** The build, then `checks`. */
export function checkSteps({ build }: Terms, checks: readonly string[]): Step[] {
  const own = checks.filter((command) => command !== build);
  return [
    ...(build ? [{ name: 'the build', command: build, kind: 'build' } as const] : []),
    ...own.map((command): Step => ({ name: 'the check', command, kind: 'test', needsTests: true })),
  ];
}

/** The build, then `checks`, then the tests, up to the first failure. */
export async function prove(bench: Bench, checks: readonly string[]): Promise<Failure | undefined> {
  const { test } = bench.terms;
  const steps = checkSteps(
    bench.terms,
    checks.filter((command) => command !== test),
  );
  if (test)
    steps.push({ name: "the repository's tests", command: test, kind: 'test', needsTests: checks.includes(test) });
  for (const step of steps) {
    const failure = await runTwice(bench, step);
    if (failure) return failure;
  }
  return undefined;
}
