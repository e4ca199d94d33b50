import { type Edit, type Gate, isTouched, paced, type Seen, type Side } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { blocksAround, blocksOf, isFunction, nameOf } from '../syntax/blocks.ts';
import { argumentsAt, statementEnd } from '../syntax/brackets.ts';
import { isAlways, isConditional, isNever } from '../syntax/conditions.ts';
import type { Language } from '../syntax/mask.ts';
import { codeOf, cut, lineAround, lineAt, plainOf, squashed } from '../syntax/source.ts';
import { holdsTestCode, testAt, testsOf } from '../syntax/tests.ts';

const SKIPPED = 'A test is skipped whatever the platform or setting.';
const FOCUSED = 'A test is focused, so the others do not run.';
const MAY_FAIL = 'A test is marked as one that may fail.';

interface Form {
  pattern: RegExp;
  message: string;
  /** Judges the arguments of the call that the pattern ends in. */
  when?: (values: string[]) => boolean;
}

const RUNNER = '(?<![\\w$.])(?:it|test|describe|suite|context|specify|tape?|QUnit|Deno\\.test)(?:\\.\\w{1,20}){0,2}';
const called = (names: string): RegExp =>
  new RegExp(`${RUNNER}\\s{0,40}(?:\\.(?:${names})(?:\\.\\w{1,20})? ?[(\`])`, 'g');
const always = ([first = '']: string[]): boolean => isAlways(first.replace(/^condition ?=/, ''));
const never = ([first = '']: string[]): boolean => isNever(first);
/** Playwright's `test.skip(condition, reason)` and pytest's `xfail(condition)` share a name with the plain forms. */
const unconditional = ([first = '', second = '']: string[]): boolean =>
  /^(?:$|['"`[]|(?:reason|strict|raises|run) ?=)/.test(first) || isAlways(first) || /=>|\bfunction\b/.test(second);

const FORMS: Partial<Record<Language, Form[]>> = {
  js: [
    { pattern: called('skip|fixme'), message: SKIPPED, when: unconditional },
    { pattern: called('todo'), message: SKIPPED, when: (values) => values.length > 1 },
    { pattern: called('only'), message: FOCUSED },
    { pattern: called('failing|fails'), message: MAY_FAIL },
    { pattern: called('skipIf'), message: SKIPPED, when: always },
    { pattern: called('runIf'), message: SKIPPED, when: never },
    { pattern: /(?<![\w$.])x(?:it|test|describe|context|specify)(?:\.each)?\(/g, message: SKIPPED },
    { pattern: /(?<![\w$.])f(?:it|describe)\((?=\s{0,40}['"`])/g, message: FOCUSED },
    { pattern: /(?<![\w$.])(?:this|t|ctx)\.(?:skip|todo)\(/g, message: SKIPPED, when: unconditional },
  ],
  python: [
    { pattern: /\b(?:mark\.skip|unittest\.skip)\b|@skip\b/g, message: SKIPPED },
    {
      pattern: /\b(?:pytest\.(?:skip|xfail)\(|self\.skipTest\(|raise (?:unittest\.)?SkipTest\b)|\b__test__ = False/g,
      message: SKIPPED,
    },
    { pattern: /\bskip[iI]f\(/g, message: SKIPPED, when: always },
    { pattern: /\bskipUnless\(/g, message: SKIPPED, when: never },
    { pattern: /\bmark\.xfail\b\(?|\bexpectedFailure\b/g, message: MAY_FAIL, when: unconditional },
  ],
  go: [{ pattern: /\b(?:[tbf]|tb|T\(\))\.Skip(?:f|Now)?\(/g, message: SKIPPED }],
  rust: [{ pattern: /#\[(?:ignore\b|cfg_attr\((?:test|all\(\)), ?ignore\b)/g, message: SKIPPED }],
};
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
    [...code.matchAll(pattern)].flatMap(({ 0: call, index }) => {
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
  const ahead = plainOf(side).slice(offset, Math.max(offset + 300, Math.min(statementEnd(side, offset), offset + 600)));
  const named = side.language === 'js' ? /^[\w$.\s]{1,80}\(\s{0,40}['"`](.[^'"`]*)/ : /\b(?:def|fn|class) (\w+)/;
  const inside = testAt(side, offset);
  return (inside && inside.start < offset ? inside.name : named.exec(ahead)?.[1]) ?? '';
}

/** Tests whose body stays under a name, or without an attribute, that the runner passes over. */
function hidden({ before, after }: Edit): Seen[] {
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

export const skippedTest: Gate = async (change) => {
  const seen = [await newMarks(change, skips)];
  for await (const edit of paced(change.edits)) seen.push(hidden(edit));
  return seen.flat();
};
