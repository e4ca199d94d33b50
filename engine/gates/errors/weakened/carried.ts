// Whether what an assertion checked lives on in another shape: a table's row, a helper's call, a fixture.
import { type Change, paced, type Side, touchedMatches, touchedSpans } from '../../change/change.ts';
import type { Assertion } from '../../syntax/assertions.ts';
import { blocksAround, isFunction, nameOf } from '../../syntax/blocks.ts';
import { codeOf, cut, isProgram, plainOf } from '../../syntax/source.ts';
import { isTestCode, testAt } from '../../syntax/tests.ts';
import { literalsIn, wordsIn } from '../../syntax/words.ts';

export interface Written {
  literals: Set<string>;
  words: Set<string>;
}

const writtenIn = (text: string): Written => ({ literals: new Set(literalsIn(text)), words: wordsIn(text) });

/** Lines that print a value, or compare it and drop the answer. */
const IDLE =
  /^[ \t]{0,80}(?:console\.\w+\(|print|fmt\.Print|t\.Log|(?:let )?_ = |(?!assert|expect|require)[\w.]{1,80}\(.{0,200}\) ===? [^,{}\n]{1,200}$).*/gm;

/** All that the change adds to tests and their fixtures. */
export async function writtenBy({ edits }: Change): Promise<Written> {
  const all = writtenIn('');
  for await (const { after } of paced(edits)) {
    // A file that was renamed so that no runner loads it is no fixture.
    if (!isProgram(after) && !/\.(?:json|ya?ml|toml|csv|txt|snap)$/.test(after.file)) continue;
    for (const span of touchedSpans(after).filter(({ end }) => isTestCode(after, end))) {
      const { literals, words } = writtenIn(cut(plainOf(after), span).replace(IDLE, ''));
      for (const literal of literals) all.literals.add(literal);
      for (const word of words) all.words.add(word);
    }
  }
  return all;
}

const MATCHER = /^(?:to[A-Z]\w*|to|be|deep|ok|same|assert\w*|\w*[eE]quals?|eql)$/;

const subjectsOf = (text: string): string[] => [...wordsIn(text)].filter((word) => !MATCHER.test(word));

const share = (items: string[], has: (item: string) => boolean): number => items.filter(has).length / items.length;

export function isCarried({ text }: Assertion, { literals, words }: Written): boolean {
  const values = literalsIn(text);
  if (values.length > 0) return share(values, (value) => literals.has(value) || words.has(value)) > 2 / 3;
  const subjects = subjectsOf(text);
  return subjects.length > 0 && share(subjects, (word) => words.has(word)) === 1;
}

/** The tests that now call a function which gained assertions. */
export function delegatingTests(side: Side, gained: Assertion[]): Set<string> {
  const owners = gained.flatMap(({ start, test, flaw }) =>
    test || flaw ? [] : blocksAround(side, start).filter(isFunction),
  );
  const helpers = new Set(owners.map(nameOf));
  const calls = helpers.size > 0 ? touchedMatches(side, codeOf(side), /(?<![\w$])([\w$]+)\(/g) : [];
  const isHelper = (name: string): boolean => helpers.has(name) && !/^(?:describe|it|test)$/.test(name);
  return new Set(calls.flatMap(({ 1: name = '', index }) => (isHelper(name) && testAt(side, index)?.name) || []));
}
