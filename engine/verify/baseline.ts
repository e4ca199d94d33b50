// In a repository whose tests already fail, telling a new failure from those that a person accepted.
import { counted, listed } from '../text.ts';
import type { Counts } from './tally.ts';

export interface Failing extends Pick<Counts, 'failed' | 'failing'> {
  status: number | null;
}

/** How the repository's tests stood on one commit. */
export interface Suite {
  command: string;
  ran?: number;
  skipped?: number;
  /** Absent if they passed. */
  known?: Failing;
}

/** What is worse in `now` than in `known`, if anything. */
export function worsening(known: Failing, now: Failing): string | undefined {
  const accepted = new Set(known.failing);
  const fresh = now.failing.filter((name) => !accepted.has(name));
  if (fresh.length > 0) return `New since the accepted baseline: ${listed(fresh, 5)}.`;
  if (now.failed > known.failed)
    return `${counted(now.failed, 'test')} failed, and the accepted baseline has ${known.failed}.`;
  // The known failures are gone or were never reached, so something else is failing.
  const isOther = known.failing.length > 0 ? now.failing.length === 0 : now.status !== known.status;
  return isOther || now.status === null ? 'That is not how the accepted baseline failed.' : undefined;
}

export function baselineText({ known, ran }: Suite): string {
  const { failed = 0, failing = [] } = known ?? {};
  if (ran === 0) return 'the test command fails before any test runs, so it proves nothing.';
  if (failed > 0 && failing.length > 0) return `${counted(failed, 'test')} may go on failing: ${listed(failing, 5)}.`;
  return 'the tests fail, and do not say which. Only another exit status, or a new line about a failure, counts against a task.';
}
