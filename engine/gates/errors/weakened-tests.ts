import { counted } from '../../text.ts';
import { type Gate, isTouched, paced, type Seen } from '../change/change.ts';
import { Tally } from '../change/marks.ts';
import type { Assertion, Flaw } from '../syntax/assertions.ts';
import { cut, lineAt, regions, squashed } from '../syntax/source.ts';
import { type Balance, balanceOf, byTest, testName, unreplaced } from './weakened/balance.ts';
import { delegatingTests, isCarried, writtenBy } from './weakened/carried.ts';
import { isLoosened } from './weakened/loosened.ts';
import { retiredBy, wentWithItsCode } from './weakened/retired.ts';

const FLAWS: Record<Flaw, string> = {
  trivial: 'An assertion is replaced by one that cannot fail.',
  unreached: 'An assertion is no longer reached.',
  caught: 'An assertion now stands where its failure is caught and ignored.',
};
/** Go checks the error of every step of a test's set-up, and such a check goes when its step does. */
const INCIDENTAL =
  /err!=nil$|^\w+\.(?:NoError|ifError|error)\(|^\w+\.(?:fail|Fatalf?|Errorf?)\(|^\w+\.Assert\(err,IsNil|^panic!/;
const MOST_COMPARED = 50;
/** When this many assertions are rewritten, a few are bound to find no counterpart. */
const REWRITE = { least: 8, unmatched: 1 / 4 };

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
    const lost = balance.lost.filter(({ key }) => !arrived.take(key));
    const [spoils, rest] = spoiled({ ...balance, lost });
    const delegating = delegatingTests(balance.after, balance.gained);
    const isRetired = wentWithItsCode(retired, balance);
    const gone = unreplaced(balance, rest).filter(
      (old) =>
        !INCIDENTAL.test(old.key) && !delegating.has(testName(old)) && !isCarried(old, written) && !isRetired(old),
    );
    const isRewrite =
      lost.length >= REWRITE.least &&
      gone.length <= lost.length * REWRITE.unmatched &&
      balance.gained.length >= lost.length / 2;
    seen.push(spoils, isRewrite ? [] : removals(balance, gone));
  }
  return seen.flat();
};
