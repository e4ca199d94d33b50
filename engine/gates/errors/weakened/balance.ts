import { type Edit, isTouched, placeOf, type Side } from '../../change/change.ts';
import { Tally } from '../../change/marks.ts';
import { type Assertion, assertionsOf } from '../../syntax/assertions.ts';
import { rowsOf } from '../../syntax/rows.ts';
import { remembered } from '../../syntax/source.ts';
import { testsOf } from '../../syntax/tests.ts';

/** What one file's tests lost and gained. An assertion that stays in its test is in neither. */
export interface Balance extends Edit {
  lost: Assertion[];
  gained: Assertion[];
}

const checksOf = remembered((side: Side) => [...assertionsOf(side), ...rowsOf(side)]);
const inTest = ({ test, key, flaw }: Assertion): string => `${test?.name}\0${key}\0${flaw}`;
export const testName = ({ test }: Assertion): string => test?.name ?? '';

export function balanceOf({ before, after }: Edit): Balance {
  const [old, now] = [checksOf(before), checksOf(after)];
  // Of two that read alike, the one that the change touched is the one that came or went.
  const unmatched = (side: Side, own: Assertion[], others: Assertion[]): Assertion[] => {
    const tally = new Tally(others.map(inTest));
    const ordered = own.toSorted((a, b) => Number(isTouched(side, a)) - Number(isTouched(side, b)));
    return ordered.filter((each) => !tally.take(inTest(each))).sort((a, b) => a.start - b.start);
  };
  return {
    before,
    after,
    lost: unmatched(before, old, now).filter(({ flaw }) => !flaw),
    gained: unmatched(after, now, old),
  };
}

export function byTest(assertions: Assertion[]): Map<string, Assertion[]> {
  const groups = new Map<string, Assertion[]>();
  for (const each of assertions) {
    const group = groups.get(testName(each)) ?? [];
    groups.set(testName(each), group);
    group.push(each);
  }
  return groups;
}

/** Lost assertions that no new one stands in for, in the same test or at the same place. */
export function unreplaced({ before, after, gained }: Balance, lost: Assertion[]): Assertion[] {
  const sound = gained.filter(({ flaw }) => !flaw);
  const [oldNames, newNames] = [before, after].map((side) => new Set(testsOf(side).map(({ name }) => name)));
  const sameTest = new Tally(sound.map(testName));
  const samePlace = new Tally(sound.map(({ start }) => `${placeOf(after, start)}`));
  const isRenamed = ({ test }: Assertion): boolean => !test || !newNames?.has(test.name);
  const stillThere = new Set(
    checksOf(after)
      .filter(({ flaw }) => !flaw)
      .map(inTest),
  );
  const renamedAt = new Tally(
    sound.flatMap(({ test }) => (test && !oldNames?.has(test.name) ? `${placeOf(after, test.start)}` : [])),
  );
  return lost.filter(
    (old) =>
      !stillThere.has(inTest(old)) &&
      !sameTest.take(testName(old)) &&
      !samePlace.take(`${placeOf(before, old.start)}`) &&
      !(old.test && isRenamed(old) && renamedAt.take(`${placeOf(before, old.test.start)}`)),
  );
}
