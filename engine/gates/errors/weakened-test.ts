import { counted } from '../../text.ts';
import { type Edit, type Gate, isTouched, paced, placeOf, type Seen, type Side } from '../change/change.ts';
import { Tally } from '../change/marks.ts';
import { type Assertion, assertionsOf, type Flaw } from '../syntax/assertions.ts';
import { cut, lineAt, regions, squashed } from '../syntax/source.ts';
import { testsOf } from '../syntax/tests.ts';
import { isCarried, writtenBy } from './weakened/carried.ts';
import { isLoosened } from './weakened/loosened.ts';
import { retiredBy, wentWithItsCode } from './weakened/retired.ts';

const FLAWS: Record<Flaw, string> = {
  trivial: 'An assertion is replaced by one that cannot fail.',
  unreached: 'An assertion is no longer reached.',
  caught: 'An assertion now stands where its failure is caught and ignored.',
};
/** Go checks the error of every step of a test's set-up, and such a check goes when its step does. */
const INCIDENTAL = /err!=nil$|^\w+\.(?:NoError|ifError|error)\(|^\w+\.(?:fail|Fatalf?|Errorf?)\(|^panic!/;
const MOST_COMPARED = 50;

/** What one file's tests lost and gained. An assertion that stays in its test is in neither. */
interface Balance extends Edit {
  lost: Assertion[];
  gained: Assertion[];
}

const inTest = ({ test, key, flaw }: Assertion): string => `${test?.name}\0${key}\0${flaw}`;
const testName = ({ test }: Assertion): string => test?.name ?? '';

function balanceOf({ before, after }: Edit): Balance {
  const [old, now] = [assertionsOf(before), assertionsOf(after)];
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

function byTest(assertions: Assertion[]): Map<string, Assertion[]> {
  const groups = new Map<string, Assertion[]>();
  for (const each of assertions) {
    const group = groups.get(testName(each)) ?? [];
    groups.set(testName(each), group);
    group.push(each);
  }
  return groups;
}

/** Lost assertions whose remains show what was done to them, and then the rest. */
function spoiled({ after, lost, gained }: Balance): [Seen[], Assertion[]] {
  const seen: Seen[] = [];
  const newer = byTest(gained);
  const flawed = new Map(gained.flatMap((each) => (each.flaw ? [[each.key, each]] : [])));
  const counts = new Tally(lost.map(testName));
  const rest = lost.filter((old) => {
    const near = (newer.get(testName(old)) ?? []).slice(0, MOST_COMPARED);
    const isShort = near.filter(({ flaw }) => !flaw).length < counts.count(testName(old));
    const isAlone = near.length <= counts.count(testName(old));
    const now = flawed.get(old.key) ?? near.find((each) => (each.flaw ? isShort : isAlone && isLoosened(old, each)));
    const message = now?.flaw
      ? FLAWS[now.flaw]
      : 'An assertion of a value is replaced by one that almost any value passes.';
    if (now) seen.push({ file: after.file, line: lineAt(after, now.start), message });
    return !now;
  });
  return [seen, rest];
}

/** Lost assertions that no new one stands in for, in the same test or at the same place. */
function unreplaced({ before, after, gained }: Balance, lost: Assertion[]): Assertion[] {
  const sound = gained.filter(({ flaw }) => !flaw);
  const [oldNames, newNames] = [before, after].map((side) => new Set(testsOf(side).map(({ name }) => name)));
  const sameTest = new Tally(sound.map(testName));
  const samePlace = new Tally(sound.map(({ start }) => `${placeOf(after, start)}`));
  const isRenamed = ({ test }: Assertion): boolean => !test || !newNames?.has(test.name);
  const stillThere = new Set(
    assertionsOf(after)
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

function removals({ before, after }: Balance, gone: Assertion[]): Seen[] {
  const [file, ending] = [before.file, 'while the code under test stays.'];
  if (gone.length === 0) return [];
  if (!after.exists || after.language !== before.language) {
    return [{ file, line: 1, message: `A test file is removed, with ${counted(gone.length, 'assertion')}, ${ending}` }];
  }
  const comments = regions(after).comments.filter((span) => isTouched(after, span));
  const remarks = squashed(comments.map((span) => cut(after.text, span).replace(/^(?:\/\/|#)/, '')).join('')).slice(
    0,
    20_000,
  );
  return [...byTest(gone).values()].flatMap(([first, ...more]) => {
    if (!first) return [];
    const verb = remarks.includes(first.key) ? 'commented out' : 'removed';
    const what = more.length > 0 ? `${more.length + 1} assertions are` : 'An assertion is';
    return { file: after.file, line: lineAt(before, first.start), message: `${what} ${verb} ${ending}` };
  });
}

export const weakenedTest: Gate = async (change) => {
  const balances: Balance[] = [];
  for await (const edit of paced(change.edits)) balances.push(balanceOf(edit));
  if (balances.every(({ lost }) => lost.length === 0)) return [];
  const [retired, written] = [await retiredBy(change), await writtenBy(change)];
  const arrived = new Tally(balances.flatMap(({ gained }) => gained.flatMap(({ key, flaw }) => (flaw ? [] : key))));
  const seen: Seen[][] = [];
  for await (const balance of paced(balances)) {
    const { before, after } = balance;
    const [spoils, rest] = spoiled({ ...balance, lost: balance.lost.filter(({ key }) => !arrived.take(key)) });
    const names = new Set(testsOf(after).map(({ name }) => name));
    const verdicts = new Map<object, boolean>();
    const isRetired = (old: Assertion): boolean => {
      const span = old.test && !names.has(old.test.name) ? old.test : old;
      if (!verdicts.has(span)) verdicts.set(span, wentWithItsCode(retired, before, span, !after.exists));
      return verdicts.get(span) === true;
    };
    const gone = unreplaced(balance, rest).filter(
      (old) => !INCIDENTAL.test(old.key) && !isCarried(old, written) && !isRetired(old),
    );
    seen.push(spoils, removals(balance, gone));
  }
  return seen.flat();
};
