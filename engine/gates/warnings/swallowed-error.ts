import { type Gate, isTouched, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { type Block, blocksOf } from '../syntax/blocks.ts';
import type { Language } from '../syntax/mask.ts';
import { codeOf, cut, isProgram, lineAround, plainOf, squashed } from '../syntax/source.ts';
import { isTestCode } from '../syntax/tests.ts';

/** The head of a block that handles an error, and the bodies that do nothing with it. */
const HANDLERS: Partial<Record<Language, [RegExp, RegExp]>> = {
  js: [/^catch\b/, /^$/],
  python: [/^except(?: (?:Base)?Exception(?: as \w+)?)?$/, /^(?:pass|\.\.\.|continue)$/],
  go: [/\berr != nil$/, /^(?:returnnil)?$/],
  rust: [/\bErr\(_\w*\) =>$|^if let Err\(/, /^$/],
};
const DISCARDS: Partial<Record<Language, RegExp>> = {
  js: /\.catch\((?:\(\w{0,20}\)|\w{1,20}) ?=> ?\{ ?\}\)/g,
  go: /\b_ = err\b/g,
  rust: /\bErr\(_\w{0,20}\) => \(\)/g,
};

/** A comment that gives the reason makes it a decision. */
function swallowed(side: Side): Mark[] {
  const [head, nothing] = HANDLERS[side.language] ?? [];
  if (!head || !nothing || !isProgram(side) || side.isTest) return [];
  const isUnexplained = (start: number, end: number): boolean => {
    const span = { start, end: lineAround(side, end).end };
    return cut(side.text, span) === cut(plainOf(side), span) && !isTestCode(side, start);
  };
  const isEmpty = (block: Block): boolean =>
    block.end - block.start < 200 &&
    head.test(block.head) &&
    nothing.test(squashed(cut(codeOf(side), block))) &&
    // `return nil` hides an error only from a function that could have returned it.
    (side.language !== 'go' || /\berror$/.test(block.parent?.head ?? '') || cut(codeOf(side), block).trim() === '');
  const blocks = blocksOf(side).filter(
    (block) => isEmpty(block) && isTouched(side, { start: block.headStart, end: block.end }),
  );
  const discards = DISCARDS[side.language];
  return [
    ...blocks.filter(({ headStart, end }) => isUnexplained(headStart, end)).map(({ headStart }) => headStart),
    ...(discards ? touchedMatches(side, codeOf(side), discards) : [])
      .map(({ index }) => index)
      .filter((index) => isUnexplained(index, index)),
  ].map((offset) => ({ offset, message: 'An error is caught and ignored, with no comment that says why.' }));
}

export const swallowedError: Gate = (change) => newMarks(change, swallowed);
