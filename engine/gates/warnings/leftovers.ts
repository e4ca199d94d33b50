// The warnings that one line is enough to tell.
import { type Gate, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { blocksAround } from '../syntax/blocks.ts';
import { isConditional } from '../syntax/conditions.ts';
import type { Language } from '../syntax/mask.ts';
import { codeOf, cut, isProgram, lineAround, regions, spanAt } from '../syntax/source.ts';
import { isTestCode } from '../syntax/tests.ts';

const marked = (matches: RegExpExecArray[], message: string): Mark[] =>
  matches.map(({ index }) => ({ offset: index, message }));

const inComments = (side: Side, pattern: RegExp): RegExpExecArray[] =>
  isProgram(side)
    ? touchedMatches(side, side.text, pattern).filter(({ index }) => spanAt(regions(side).comments, index))
    : [];

const inCode = (side: Side, pattern: RegExp | undefined): RegExpExecArray[] =>
  pattern ? touchedMatches(side, codeOf(side), pattern) : [];

const TODO = /(?:\/\/|\/\*|[#*@])[ !]{0,4}(?:TODO|FIXME|XXX|HACK)\b|\b(?:TODO|FIXME)[:(]/g;

export const todo: Gate = (change) =>
  newMarks(change, (side) => marked(inComments(side, TODO), 'A comment leaves work for later.'));

const SILENCER =
  /(?:\/\/|\/\*|#) {0,4}(?:(?:es|ox)lint-disable|biome-ignore|tslint:disable|deno-lint-ignore|@ts-(?:ignore|nocheck|expect-error)|(?:flake8: |ruff: )?noqa|(?:type|pyright|mypy): ?ignore|pylint: ?disable|nosec|nolint|lint:(?:file-)?ignore)/g;

export const suppression: Gate = (change) =>
  newMarks(change, (side) => {
    // In a test, @ts-expect-error is how to assert that the types refuse something.
    const comments = inComments(side, SILENCER).filter(([found]) => !(side.isTest && found.endsWith('expect-error')));
    const attributes = inCode(side, side.language === 'rust' ? /#!?\[allow\(/g : undefined);
    return marked([...comments, ...attributes], 'The linter or type checker is told to look away.');
  });

const BREAKS: Partial<Record<Language, RegExp>> = {
  js: /(?<![\w$.])debugger(?=;|$)/gm,
  python: /(?<![\w.])(?:breakpoint|i?pdb\.set_trace)\(\)/g,
  go: /\bspew\.Dump\(/g,
  rust: /\bdbg!\(/g,
};
const PRINTS: Partial<Record<Language, RegExp>> = {
  js: /(?<![\w$.])console\.(?:log|debug|dir|trace)\(/g,
  python: /(?<![\w.]|def )p?print\(/g,
  go: /(?<![\w.])(?:fmt\.Print(?:f|ln)?|println)\(/g,
  rust: /\bprintln!\(/g,
};
/** Programs whose job is to print. */
const SPEAKS =
  /(?:^|\/)(?:bin|build|cli|cmd|commands?|scripts?|tools|examples?|demos?|bench\w{0,6}|docs?)\/|(?:^|\/)bench|(?:^|[/_.-])(?:cli|main|main__|build|log|logger|logging|reporter)\.\w+$/;
const IS_PROGRAM = /^#!(?!\[)|^package main$|__name__ == /m;

function prints(side: Side, { before }: { before: Side }): Mark[] {
  const found = inCode(side, PRINTS[side.language]);
  const isQuiet = found.length > 0 && !SPEAKS.test(side.file) && !IS_PROGRAM.test(side.text);
  const printedBefore =
    isQuiet && side !== before && (codeOf(before).match(PRINTS[side.language] ?? '')?.length ?? 0) > 2;
  const isStray = ({ index }: RegExpExecArray): boolean =>
    /['"`]\W{0,4}(?:debug|here|xxx)\b/i.test(side.text.slice(index, index + 30)) ||
    (isQuiet && !printedBefore && !isTestCode(side, index) && !isAskedFor(side, index));
  return marked(
    [...inCode(side, BREAKS[side.language]), ...found.filter(isStray)],
    'A print or breakpoint for debugging is left.',
  );
}

function isAskedFor(side: Side, offset: number): boolean {
  const heads = blocksAround(side, offset).map(({ head }) => head);
  const around = `${heads.join(' ')} ${codeOf(side).slice(lineAround(side, offset).start, offset)}`;
  return (
    /print|report|show|usage|\blog/i.test(around) || (/verbose|debug/i.test(around) && isConditional(side, offset))
  );
}

export const debugPrint: Gate = (change) => newMarks(change, prints);

const LOCAL =
  /\b(?:localhost|127\.0\.0\.1):\d{2,5}|:\/\/(?:localhost|127\.0\.0\.1)\b|\b(?:192\.168|10\.\d{1,3})\.\d{1,3}\.[1-9]\d{0,2}\b(?![./]\d)|(?<![\w./])\/(?:Users|home)\/[\w.-]{1,40}\/|\b[A-Z]:\\{1,2}Users\\/g;
const IS_DEFAULT = /\|\||\?\?|\bor\b|default|fallback|env\b|unwrap_or|new URL\(|console\.|\blog|print/i;
const FOR_DEVELOPMENT =
  /(?:^|\/)(?:examples?|demos?|docs?|bench\w{0,6})\/|\.config\.\w+$|(?:^|[/._-])(?:dev|development|local)[/.]/;

export const localAddress: Gate = (change) =>
  newMarks(change, (side) => {
    if (!isProgram(side) || FOR_DEVELOPMENT.test(side.file)) return [];
    const isFixed = ({ 0: found, index }: RegExpExecArray): boolean =>
      spanAt(regions(side).strings, index) !== undefined &&
      !isTestCode(side, index) &&
      (/Users|home/.test(found) || !IS_DEFAULT.test(cut(codeOf(side), lineAround(side, index))));
    return marked(
      touchedMatches(side, side.text, LOCAL).filter(isFixed),
      'An address or path that holds on one machine only is written into the code.',
    );
  });
