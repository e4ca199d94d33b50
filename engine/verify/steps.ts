import fs from 'node:fs/promises';
import path from 'node:path';
import type { Terms } from '../config/terms.ts';
import { entries, git } from '../git/git.ts';
import { expandBraces } from '../plan/glob.ts';
import { runShell, type ShellResult } from '../process/shell.ts';
import { clip, oneLine } from '../text.ts';
import type { Failure, FailureKind } from './failure.ts';

/** A checkout in which approved commands run. */
export interface Bench {
  dir: string;
  terms: Terms;
  log: string;
  signal: AbortSignal;
}

export interface Step {
  /** As in "the build". */
  name: string;
  command: string;
  kind: FailureKind;
  input?: string;
}

function classify(
  { name, command, kind }: Step,
  result: ShellResult,
  seconds: number,
): Pick<Failure, 'kind' | 'message'> {
  const subject = `${name} (${clip(oneLine(command), 200)})`;
  if (result.timedOut) return { kind: 'timeout', message: `${subject} was ended at its time limit of ${seconds} s.` };
  // 127 is a POSIX shell's "not found", and 9009 is cmd.exe's.
  if (result.code === 127 || result.code === 9009) {
    return { kind: 'environment', message: `${subject} needs a program that was not found.` };
  }
  if (/no space left on device/i.test(result.lastLines))
    return { kind: 'environment', message: `${subject} ran out of disk space.` };
  return {
    kind,
    message: `${subject} ${result.code === null ? 'was killed' : `failed with exit status ${result.code}`}.`,
  };
}

export async function runStep({ dir, terms, log, signal }: Bench, step: Step): Promise<Failure | undefined> {
  // CI keeps test runners out of their watch modes.
  const options = { cwd: dir, log, signal, seconds: terms.timeout, input: step.input, env: { CI: 'true' } };
  const result = await runShell(step.command, options);
  if (result.code === 0 && !result.timedOut) return undefined;
  return { ...classify(step, result, terms.timeout), lastLines: result.lastLines, log };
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
  return command ? runStep(bench, { name: 'the set-up command', command, kind: 'environment' }) : undefined;
}

/** The build, then `checks`, then the tests, up to the first failure. */
export async function prove(bench: Bench, checks: readonly string[]): Promise<Failure | undefined> {
  const { build, test } = bench.terms;
  const steps: Step[] = checks
    .filter((command) => command !== build && command !== test)
    .map((command) => ({ name: 'the check', command, kind: 'test' }));
  if (build) steps.unshift({ name: 'the build', command: build, kind: 'build' });
  if (test) steps.push({ name: "the repository's tests", command: test, kind: 'test' });
  for (const step of steps) {
    const failure = await runStep(bench, step);
    if (failure) return failure;
  }
  return undefined;
}
