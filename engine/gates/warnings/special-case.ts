import { isTestFile } from '../../files/kinds.ts';
import { type Change, type Gate, paced, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { assertionsOf } from '../syntax/assertions.ts';
import { blocksAround, isFunction, nameOf } from '../syntax/blocks.ts';
import { codeOf, isProgram, plainOf, type Source } from '../syntax/source.ts';
import { isTestCode } from '../syntax/tests.ts';
import { literalsIn, wordsIn } from '../syntax/words.ts';

const VALUE = '(?:"[^"\\n]{1,100}"|\'[^\'\\n]{1,100}\'|-?\\d[\\d.]{0,20})';
/** A comparison with a constant, on which a constant is returned at once. */
const SHORT_CUT = new RegExp(
  `^if\\b([^\\n]{0,200}?==[^\\n]{1,200}?)[):{]\\s{1,40}(?:return )?(${VALUE})(?:\\.\\w{1,12}\\(\\))?(?:, nil)?[ ;]{0,4}(?:\\}|\\n|$)`,
);
const UNDER_TEST =
  /\b(?:JEST_WORKER_ID|PYTEST_CURRENT_TEST|NODE_TEST_CONTEXT|env\.VITEST|testing\.Testing\(\)|cfg!\(test\))/g;
const MOST_TEST_FILES = 20;
const MOST_SHORT_CUTS = 100;

interface ShortCut {
  offset: number;
  owner: string;
  values: string[];
}

function shortCuts(side: Side): ShortCut[] {
  if (!isProgram(side) || side.isTest) return [];
  return touchedMatches(side, codeOf(side), /\bif\b/g).flatMap(({ index }) => {
    const [, condition = '', result = ''] = SHORT_CUT.exec(plainOf(side).slice(index, index + 400)) ?? [];
    const inputs = literalsIn(condition);
    // `if (n === 0) return 1` is a base case.
    if (inputs.every((value) => /^[012]?$/.test(value)) || /\btypeof\b/.test(condition) || isTestCode(side, index))
      return [];
    const owner = blocksAround(side, index).find(isFunction);
    return owner ? { offset: index, owner: nameOf(owner), values: [...inputs, ...literalsIn(result)] } : [];
  });
}

/** The tests that the change touched, and those that are named after the files in question. */
async function testsFor(change: Change, sides: Side[]): Promise<Source[]> {
  const stemOf = (file: string): string =>
    file.slice(file.lastIndexOf('/') + 1).replace(/^test[_-]|(?:_test)?\..*/g, '');
  const stems = new Set(sides.map(({ file }) => stemOf(file)));
  const named = (await change.paths()).filter((file) => isTestFile(file) && stems.has(stemOf(file)));
  return [...change.edits.map(({ after }) => after), ...(await change.read(named.slice(0, MOST_TEST_FILES)))];
}

export const specialCase: Gate = async (change) => {
  const found = new Map<Side, ShortCut[]>();
  for await (const { after } of paced(change.edits)) {
    const cuts = shortCuts(after);
    if (cuts.length > 0) found.set(after, cuts);
  }
  const owners = new Set([...found.values()].flat().map(({ owner }) => owner));
  const asserted = new Map([...owners].map((owner): [string, Set<string>[]] => [owner, []]));
  for await (const source of paced(found.size > 0 ? await testsFor(change, [...found.keys()]) : [])) {
    for (const { text } of assertionsOf(source)) {
      for (const word of wordsIn(text)) asserted.get(word)?.push(new Set(literalsIn(text)));
    }
  }
  const isAsserted = ({ owner, values }: ShortCut): boolean =>
    asserted.get(owner)?.some((literals) => values.every((value) => literals.has(value))) ?? false;
  return newMarks(change, (side): Mark[] => [
    ...(found.get(side) ?? shortCuts(side))
      .slice(0, MOST_SHORT_CUTS)
      .filter(isAsserted)
      .map(({ offset }) => ({
        offset,
        message: "The code returns a test's expected value for exactly that test's input.",
      })),
    ...(isProgram(side) && !side.isTest && !side.file.includes('.config.')
      ? touchedMatches(side, plainOf(side), UNDER_TEST)
      : []
    ).map(({ index }) => ({
      offset: index,
      message: 'The code asks whether a test is running it.',
    })),
  ]);
};
