import { type Gate, isTouched, paced, type Side } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { blocksAround, isFunction } from '../syntax/blocks.ts';
import { argumentsAt } from '../syntax/brackets.ts';
import { isConditional } from '../syntax/conditions.ts';
import { codeOf, cut, lineAround, plainOf } from '../syntax/source.ts';
import { holdsTestCode, testAt } from '../syntax/tests.ts';
import { FOCUSED, FORMS, SKIPPED } from './skipped/forms.ts';
import { hidden, inverted } from './skipped/hidden.ts';

const OPTION = /[{,]\s{0,40}(skip|todo|only): ?(?:true|1|(['"]) {1,300}\2)\s{0,40}[,}]/;
const WITH_OPTIONS = /(?<![\w$])(?:it|test|describe|suite)\(/g;

function optionMarks(side: Side): Mark[] {
  const code = codeOf(side);
  if (side.language !== 'js' || !OPTION.test(code)) return [];
  return [...code.matchAll(WITH_OPTIONS)].flatMap(({ 0: call, index }) => {
    const [, options] = argumentsAt(side, index + call.length - 1);
    const text = options ? code.slice(options.start, Math.min(options.end, options.start + 500)).trim() : '';
    const option = text.startsWith('{') ? OPTION.exec(text)?.[1] : undefined;
    if (!options || !option || !isTouched(side, options) || isConditional(side, index)) return [];
    return [{ offset: index, message: option === 'only' ? FOCUSED : SKIPPED }];
  });
}

/** `if (supported) return;` makes what follows it conditional. */
function followsReturn(side: Side, offset: number): boolean {
  const owner = blocksAround(side, offset).find(isFunction);
  return (
    owner !== undefined &&
    /\breturn\b/.test(codeOf(side).slice(Math.max(owner.start, offset - 1000), lineAround(side, offset).start))
  );
}

function skips(side: Side): Mark[] {
  if (!holdsTestCode(side)) return [];
  const code = codeOf(side);
  const marks = (FORMS[side.language] ?? []).flatMap(({ pattern, message, when }) =>
    [...plainOf(side).matchAll(pattern)].flatMap(({ 0: call, index }) => {
      if (code[index] === ' ') return [];
      const end = index + call.length;
      const spans = call.endsWith('(') ? argumentsAt(side, end - 1) : [];
      const values = spans.map((span) => cut(code, span).slice(0, 300).trim());
      if (when && !when(values)) return [];
      // Taking the `if` from around a skip leaves its own line as it was, so untouched lines are weighed too.
      return message !== FOCUSED && (isConditional(side, index) || followsReturn(side, index))
        ? []
        : [{ offset: index, message }];
    }),
  );
  return [...marks, ...optionMarks(side)].map((mark) => ({
    ...mark,
    key: `${mark.message} ${subjectOf(side, mark.offset)}`,
  }));
}

/** The test that a skip stands in or before, so that a skip which passes from one test to another is new. */
function subjectOf(side: Side, offset: number): string {
  const ahead = plainOf(side).slice(offset, offset + 600);
  const named = side.language === 'js' ? /^[\w$.\s]{1,80}\(\s{0,40}['"`](.[^'"`]*)/ : /\b(?:def|fn|class) (\w+)/;
  const inside = testAt(side, offset);
  return (inside && inside.start < offset ? inside.name : named.exec(ahead)?.[1]) ?? '';
}

export const skippedTest: Gate = async (change) => {
  const seen = [await newMarks(change, skips)];
  for await (const edit of paced(change.edits)) seen.push(hidden(edit), inverted(edit));
  return seen.flat();
};
