// A failure of the environment is not the task's, unless the task's own change brought it about.
import { git } from '../git/git.ts';
import { type CleanBench, type CleanCheckout, elsewhere } from './checkout.ts';
import { isDiskFull } from './classify.ts';
import type { Failure } from './failure.ts';
import { SET_UP } from './set-up.ts';

const NETWORK =
  /\b(ENOTFOUND|EAI_AGAIN|ETIMEDOUT|ECONN\w+|E(429|5\d\d))\b|could not resolve host|network is unreachable|connection (refused|reset|timed out)|failure in name resolution/i;

/** `tip` is the commit that the change in `bench` was made on. */
export async function blame(
  checkout: CleanCheckout,
  bench: CleanBench,
  tip: string,
  failure: Failure,
): Promise<Failure> {
  if (failure.kind !== 'environment' || isDiskFull(failure)) return failure;
  const own = (why: string): Failure => ({ ...failure, kind: 'build', message: `${failure.message} ${why}` });
  if (failure.message.startsWith(SET_UP)) {
    if (NETWORK.test(failure.lastLines ?? '')) return failure;
    const without = await checkout.setUp(elsewhere(bench, tip, tip));
    if (!without) return own('It passes without this change.');
    return checkout.sprint.approval?.acceptBaseline
      ? own('It failed before too, and must pass for anything to merge.')
      : failure;
  }
  const { missing = '' } = failure;
  if (/^(?!\/).*\//.test(missing) && !missing.includes('node_modules')) return own('That is a file of the repository.');
  const named = missing && (await git(bench.dir, ['diff-tree', '-r', '--name-only', `-S${missing}`, tip, bench.tree]));
  return named ? own('This change adds or removes a use of it.') : failure;
}
