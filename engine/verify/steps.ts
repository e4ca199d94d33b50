import fs from 'node:fs/promises';
import path from 'node:path';
import type { Terms } from '../config/terms.ts';
import { entries, git } from '../git/git.ts';
import { runShell, type ShellResult } from '../process/shell.ts';
import { type Failing, type Suite, worsening } from './baseline.ts';
import { classify, type Step, subjectOf } from './classify.ts';
import type { Run } from './evidence.ts';
import type { Failure } from './failure.ts';
import { type Counts, Tally } from './tally.ts';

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

export interface Outcome extends ShellResult {
  counts: Counts;
  ms: number;
}

/** The runs of one command on one tree: the first, and the retry of a failure. */
export interface Trial {
  outcomes: Outcome[];
  /** The first run changed tracked files, so a second would not be on the same tree. */
  hasEdited?: boolean;
}

const isSuite = ({ terms }: Bench, { kind, command }: Step): boolean => kind === 'test' && command === terms.test;

/** CI keeps test runners out of their watch modes. Without -v, go does not say that its tests were all skipped. */
export function settingsFor(bench: Bench, step: Step): { line: string; env: NodeJS.ProcessEnv } {
  const { command } = step;
  const keepsGoing = isSuite(bench, step) && bench.keepsGoing;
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

async function execute(bench: Bench, step: Step): Promise<Outcome> {
  const { dir, terms, log, signal } = bench;
  bench.onStep?.(step.name);
  const tally = new Tally();
  const onOutput = step.kind === 'test' ? (chunk: Buffer): void => tally.add(chunk) : undefined;
  const { line, env } = settingsFor(bench, step);
  const options = { cwd: dir, log, signal, seconds: terms.timeout, input: step.input, env, onOutput };
  const start = Date.now();
  const result = await runShell(line, options);
  return { ...result, counts: tally.counts(), ms: Date.now() - start };
}

/** Puts a run on the bench's record, and says whether it counts as a failure there. */
function judge(bench: Bench, step: Step, result: Outcome): Failure | undefined {
  const { terms, log, tree, accepted } = bench;
  const { name, command } = step;
  if (step.kind === 'build' || step.needsTests) bench.slowest = Math.max(bench.slowest ?? 0, result.ms);
  const { ran, skipped, idle, failed, failing } = result.counts;
  const status = result.timedOut ? null : result.code;
  const run: Run = { step: name, command, tree, status, ...(ran !== undefined && { tests: ran, failed, skipped }) };
  bench.runs.push(run);
  const now = status === 0 ? undefined : { status, failed, failing };
  if (isSuite(bench, step)) bench.suite = { command, ran, skipped, known: now };

  const output = { lastLines: result.lastLines, log };
  if (!now) {
    const message = `${subjectOf(step)} ran no test, as ${idle} reports, and that is no pass.`;
    return idle && step.needsTests ? { kind: 'test', message, ...output } : undefined;
  }
  const failure = { ...classify(step, result, terms.timeout), ...output };
  if (idle && failure.kind === 'test') failure.message += ' It ran no test.';
  if (!isSuite(bench, step) || !accepted || failure.kind !== 'test') return failure;
  const news = worsening(accepted, now);
  if (news) return { ...failure, message: `${failure.message} ${news}` };
  run.excused = 'accepted baseline';
  return undefined;
}

export const runStep = async (bench: Bench, step: Step): Promise<Failure | undefined> =>
  judge(bench, step, await execute(bench, step));

/** A formatter that fails and mends the file would pass a second time, on code that is not the commit's. */
async function hasEdited({ dir }: Bench, since: number): Promise<boolean> {
  const changed = entries(await git(dir, ['diff', '-z', '--name-only']));
  const times = changed.map((file) => fs.lstat(path.join(dir, file)).then(({ ctimeMs }) => ctimeMs, Date.now));
  // File times come from a coarser clock.
  return (await Promise.all(times)).some((time) => time >= since - CLOCK_SLACK_MS);
}

export interface Course {
  /** What is known already. It is added to. */
  trial?: Trial;
  /** Leaves the retry out. */
  once?: boolean;
  /** Called before a command really runs. */
  prepare?(): Promise<Failure | undefined>;
}

/** Runs a failure once more. One that then passes is excused as flaky. */
export async function runTwice(bench: Bench, step: Step, course: Course = {}): Promise<Failure | undefined> {
  const { trial = { outcomes: [] }, once, prepare } = course;
  let first: Run | undefined;
  for (const index of [0, 1]) {
    const known = trial.outcomes[index];
    const unready = !known && (await prepare?.());
    if (unready) return unready;
    const start = Date.now();
    const outcome = known ?? (await execute(bench, step));
    trial.outcomes[index] = outcome;
    const failure = judge(bench, step, outcome);
    if (first && !failure) first.excused = 'flaky';
    if (first || failure?.kind !== step.kind || outcome.code === 0) return failure;
    if (!known) trial.hasEdited = await hasEdited(bench, start);
    if (once || trial.hasEdited) return failure;
    first = bench.runs.at(-1);
  }
  return undefined;
}

export const buildStep = (command: string): Step => ({ name: 'the build', command, kind: 'build' });

/** The build, then `checks`. */
export function checkSteps({ build }: Terms, checks: readonly string[]): Step[] {
  const own = checks.filter((command) => command !== build);
  return [
    ...(build ? [buildStep(build)] : []),
    ...own.map((command): Step => ({ name: 'the check', command, kind: 'test', needsTests: true })),
  ];
}
