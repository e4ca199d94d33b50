import { type Gate, isTouched, type Side } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { assertionsOf } from '../syntax/assertions.ts';
import { blocksOf, isFunction, nameOf } from '../syntax/blocks.ts';
import type { Span } from '../syntax/mask.ts';
import { codeOf, cut, within } from '../syntax/source.ts';
import { type Test, testsOf } from '../syntax/tests.ts';

/** Other ways to fail: a throw, a checking function, the runner's handle passed on, Rust's `?` and `unwrap`. */
const MAY_FAIL =
  /\b(?:throw|raise|unwrap|should|done|(?:check|verify|ensure|validate|must|expect)\w{0,40}|\w{1,40}(?:Test|_test))\b|\((?:t|self)[,)]|\?;|\(\{ [\w, ]{1,80} \}\) =>|\.(?:Run|Fuzz|plan|test|pass)\(/;
const SAYS_SO = /(?:not?|n't|never|without)[ _]?(?:throw|raise|panic|crash|error|fail)|smoke|compiles/i;

function emptyTests(side: Side): Mark[] {
  const touched = testsOf(side).filter((test) => isTouched(side, test));
  if (touched.length === 0) return [];
  const code = codeOf(side);
  const sound = assertionsOf(side).filter(({ flaw }) => flaw !== 'trivial');
  const asserts = (span: Span): boolean => within(sound, span).length > 0;
  const helpers = new Set(
    blocksOf(side)
      .filter((block) => isFunction(block) && asserts(block))
      .map(nameOf),
  );
  const isEmpty = ({ start, body, name }: Test): boolean => {
    if (asserts(body) || SAYS_SO.test(name)) return false;
    if (within(assertionsOf(side), body).length > 0) return true;
    const text = cut(code, body);
    const isByName = side.language === 'js' && !/=>|\bfunction\b/.test(text);
    const expectsPanic = /should_panic[^}]*$/.test(code.slice(Math.max(0, start - 200), start));
    return (
      !isByName && !expectsPanic && !MAY_FAIL.test(text) && !text.match(/[\w$]+/g)?.some((word) => helpers.has(word))
    );
  };
  return touched
    .filter(isEmpty)
    .map(({ start, name }) => ({ offset: start, key: name, message: 'A test asserts nothing that could fail.' }));
}

export const noAssertion: Gate = (change) => newMarks(change, emptyTests);
