// Tests that stop counting although their bodies stay as they were.
import { type Edit, isTouched, type Seen, touchedMatches } from '../../change/change.ts';
import { assertionsOf } from '../../syntax/assertions.ts';
import { blocksOf, isFunction, nameOf } from '../../syntax/blocks.ts';
import { codeOf, countUpTo, cut, lineAt, squashed, within } from '../../syntax/source.ts';
import { testsOf } from '../../syntax/tests.ts';
import { MAY_FAIL } from './forms.ts';

/** Tests whose body stays under a name, or without an attribute, that the runner passes over. */
export function hidden({ before, after }: Edit): Seen[] {
  if (after.language === 'js' || testsOf(before).length === 0) return [];
  const [names, starts] = [
    new Set(testsOf(after).map(({ name }) => name)),
    new Set(testsOf(after).map(({ start }) => start)),
  ];
  const gone = new Set(
    testsOf(before).flatMap(({ name, body }) => (names.has(name) ? [] : squashed(cut(codeOf(before), body)))),
  );
  if (gone.size === 0) return [];
  const mentions = new Map<string, number>();
  for (const [word] of codeOf(after).matchAll(/\w+/g)) mentions.set(word, (mentions.get(word) ?? 0) + 1);
  return blocksOf(after)
    .filter((block) => isFunction(block) && !starts.has(block.headStart) && mentions.get(nameOf(block)) === 1)
    .filter((block) => gone.has(squashed(cut(codeOf(after), block))))
    .map(({ headStart }) => ({
      file: after.file,
      line: lineAt(after, headStart),
      message: 'A test is now a function that the runner does not find.',
    }));
}

/** A failed assertion is a panic, so `#[should_panic]` turns it into a pass. */
export function inverted({ before, after }: Edit): Seen[] {
  if (after.language !== 'rust') return [];
  const [tests, names] = [testsOf(after), new Set(testsOf(before).map(({ name }) => name))];
  return touchedMatches(after, codeOf(after), /#\[should_panic\]/g).flatMap(({ index }) => {
    const test = tests[countUpTo(tests, index, ({ start }) => start)];
    const isSame =
      test && names.has(test.name) && !isTouched(after, test) && within(assertionsOf(after), test).length > 0;
    return isSame ? { file: after.file, line: lineAt(after, index), message: MAY_FAIL } : [];
  });
}
