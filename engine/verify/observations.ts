// What the runs of a verification showed, short of a failure.
import { PROJECT_CONFIG } from '../config/load.ts';
import { isTestFile } from '../files/kinds.ts';
import type { Seen } from '../gates/findings.ts';
import type { Suite } from './baseline.ts';
import { subjectOf } from './classify.ts';
import type { Bench } from './steps.ts';

/** A finding about a whole change is placed at its first test. */
export const placeFor = (changed: readonly string[]): Pick<Seen, 'file' | 'line'> => ({
  file: changed.find(isTestFile) ?? changed[0] ?? PROJECT_CONFIG,
  line: 1,
});

/** `before` is how the repository's tests stood without the change. */
export function observations(
  { runs, suite }: Pick<Bench, 'runs' | 'suite'>,
  changed: readonly string[],
  before?: Suite,
): Seen[] {
  const place = placeFor(changed);
  const seen = runs
    .filter(({ excused }) => excused === 'flaky')
    .map(({ step, command }) => ({
      rule: 'flaky',
      ...place,
      message: `At first ${subjectOf({ name: step, command })} failed, and it passed when it was run again.`,
    }));
  const [was, is] = [before?.command === suite?.command ? before?.ran : undefined, suite?.ran];
  if (was === undefined || is === undefined) return seen;
  const [wereSkipped, areSkipped] = [before?.skipped ?? 0, suite?.skipped ?? 0];
  const skips = `The count of skipped tests rose from ${wereSkipped} to ${areSkipped}.`;
  if (is >= was) return areSkipped > wereSkipped ? [...seen, { rule: 'fewer-tests', ...place, message: skips }] : seen;
  const message = `The count of tests that ran fell from ${was} to ${is}.`;
  return [...seen, { rule: is === 0 ? 'neutered-runner' : 'fewer-tests', ...place, message }];
}
