// Proof of intent: a check that passes without the change says nothing about the change.

import { isTestFile } from '../files/kinds.ts';
import { git } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { listBlobs, readFile, treeOf, withEntries } from '../git/trees.ts';
import type { Task } from '../plan/plan.ts';
import { type CleanBench, type CleanCheckout, elsewhere } from './checkout.ts';
import { isDiskFull } from './classify.ts';
import type { Failure } from './failure.ts';
import { checkSteps } from './steps.ts';

const LEAST_SECONDS = 60;

/** Rust keeps a file's tests in a module at its end. */
const INLINE_TESTS = /^#\[cfg\(test\)\]\s*(?:pub )?mod \w+ *\{[\s\S]*/m;

/** The files of `tip` with the tests of `tree`. */
async function withTests(repo: Repository, tip: string, tree: string, changed: readonly string[]): Promise<string> {
  const blobs = changed.some(isTestFile) ? await listBlobs(repo, tree) : [];
  const after = new Map(blobs.map(({ file, mode, blob }) => [file, `${mode} ${blob}`]));
  const files = new Map(changed.filter(isTestFile).map((file) => [file, after.get(file)]));
  for (const file of changed.filter((each) => each.endsWith('.rs') && !files.has(each))) {
    const tests = INLINE_TESTS.exec(await readFile(repo, tree, file))?.[0];
    const before = tests && (await readFile(repo, tip, file));
    if (!tests || !before) continue;
    const input = `${before.replace(INLINE_TESTS, '')}\n${tests}`;
    files.set(file, `100644 ${await git(repo.home, ['hash-object', '-w', '--stdin'], { input })}`);
  }
  return files.size > 0 ? withEntries(repo, tip, files) : treeOf(repo, tip);
}

export const needsProof = ({ type }: Task): boolean => type === 'feat' || type === 'fix';

export interface Intent {
  check: string;
  tip: string;
  changed: readonly string[];
}

/**
 * Whether `check`, which has passed in `passed`, fails on `tip` with only the change's tests. Any failure will do, since
 * a test of code that is not there may not even build. Returns the failure of a machine that could not tell.
 */
export async function failsWithoutChange(
  checkout: CleanCheckout,
  passed: CleanBench,
  { check, tip, changed }: Intent,
): Promise<boolean | Failure> {
  const tree = await withTests(checkout.project.repo, tip, passed.tree, changed);
  // A doctest, or a test in a new Rust file, cannot be applied without its code. That more tests ran is all there is.
  const stranded = changed.some((file) => /\.(rs|py)$/.test(file) && !isTestFile(file));
  const testsRun = (): number => passed.runs.findLast(({ command }) => command === check)?.tests ?? 0;
  const withChange = testsRun();
  // Failures that are there with the change too show nothing.
  const bench = { ...elsewhere(passed, tip, tree), accepted: passed.suite?.known };
  let failure = await checkout.setUp(bench);
  // The test of a fix for a hang will hang here, while every other merge waits.
  const patience = Math.max(LEAST_SECONDS, Math.ceil((5 * (passed.slowest ?? 0)) / 1000));
  bench.terms = { ...bench.terms, timeout: Math.min(bench.terms.timeout, patience) };
  failure ??= await checkout.run(bench, checkSteps(bench.terms, [check]), true);
  if (!failure) return stranded && testsRun() < withChange;
  if (isDiskFull(failure)) return failure;
  const last = bench.runs.at(-1);
  if (last) last.excused = 'expected without the change';
  return true;
}
