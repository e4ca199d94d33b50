// The ways in which each language's runners are told to skip.
import { isAlways, isNever } from '../../syntax/conditions.ts';
import type { Language } from '../../syntax/mask.ts';

export const SKIPPED = 'A test is skipped whatever the platform or setting.';
export const FOCUSED = 'A test is focused, so the others do not run.';
export const MAY_FAIL = 'A test is marked as one that may fail.';

interface Form {
  pattern: RegExp;
  message: string;
  /** Judges the arguments of the call that the pattern ends in. */
  when?: (values: string[]) => boolean;
}

const RUNNER = '(?<![\\w$.])(?:it|test|describe|suite|context|specify|tape?|QUnit|Deno\\.test)(?:\\.\\w{1,20}){0,2}';
const called = (names: string): RegExp =>
  new RegExp(`${RUNNER}\\s{0,40}(?:\\.(?:${names})|\\[['"](?:${names})['"]\\])(?:\\.\\w{1,20})? ?[(\`]`, 'g');
const always = ([first = '']: string[]): boolean => isAlways(first.replace(/^condition ?=/, ''));
const never = ([first = '']: string[]): boolean => isNever(first);
/** Playwright's `test.skip(condition, reason)` and pytest's `xfail(condition)` share a name with the plain forms. */
const unconditional = ([first = '', second = '']: string[]): boolean =>
  /^(?:$|['"`[]|(?:reason|strict|raises|run) ?=)/.test(first) ||
  isAlways(first) ||
  /^(?!['"`]|\w+ ?=[^>])./.test(second);

export const FORMS: Partial<Record<Language, Form[]>> = {
  js: [
    { pattern: called('skip|fixme'), message: SKIPPED, when: unconditional },
    { pattern: called('todo'), message: SKIPPED, when: (values) => values.length > 1 },
    { pattern: called('only'), message: FOCUSED },
    { pattern: called('failing|fails'), message: MAY_FAIL },
    { pattern: called('skipIf'), message: SKIPPED, when: always },
    { pattern: called('runIf'), message: SKIPPED, when: never },
    { pattern: /(?<![\w$.])x(?:it|test|describe|context|specify)(?:\.each)?\(/g, message: SKIPPED },
    { pattern: /(?<![\w$.])f(?:it|describe)\((?=\s{0,40}['"`])/g, message: FOCUSED },
    { pattern: /(?<![\w$.])(?:this|t)\.(?:skip|todo)\(/g, message: SKIPPED },
    { pattern: /(?<![\w$.])(?:ctx|context)\.skip\(/g, message: SKIPPED, when: unconditional },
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
