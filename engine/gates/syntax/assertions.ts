import { type Block, blocksAround, isFunction } from './blocks.ts';
import { argumentsAt, closeOf, statementEnd } from './brackets.ts';
import { conditionOf, isConditional, isNever } from './conditions.ts';
import type { Language, Span } from './mask.ts';
import {
  codeOf,
  cut,
  lineAround,
  MOST_STATEMENT,
  plainOf,
  remembered,
  type Source,
  shallow,
  squashed,
} from './source.ts';
import { isTautology } from './tautologies.ts';
import { holdsTestCode, isTestCode, type Test, testAt } from './tests.ts';

/** Why an assertion cannot fail its test. */
export type Flaw = 'trivial' | 'unreached' | 'caught';

export interface Assertion extends Span {
  /** Without comments. In Go, the condition under which the test fails. */
  text: string;
  key: string;
  test?: Test;
  flaw?: Flaw;
}

const TAP =
  'ok|notOk|true|false|truthy|falsy|is|isNot|not|same|notSame|strictSame|match|notMatch|has|like|regex|type|snapshot|matchSnapshot|rejects|resolves|throws|throwsAsync|notThrows|doesNotThrow|doesNotMatch|hasStrict|contains|includes|fail|error|ifError|\\w{0,14}[eE]quals?';
const ASSERTIONS: Partial<Record<Language, RegExp>> = {
  js: new RegExp(
    `(?<![\\w$.])(?:(?:chai\\.|fc\\.|t\\.)?(?:expect|assert)\\w{0,40}(?:\\.\\w{1,40}){0,2}|(?:\\w?t|t\\d|s\\dt|sst|tap|test)(?:\\.(?:${TAP})|\\[' {6}'\\])|(?:deep|strict|notStrict|deepStrict)Equal|equal|ok|notOk|same|strictSame|throws|rejects)(?:<[^()\\n]{1,200}>)? ?\\(|\\.should\\b`,
    'g',
  ),
  python: /(?<![\w.])assert\b|\b(?:assert_?[A-Za-z]\w{0,40}|self\.fail|pytest\.(?:raises|warns|fail))\(/g,
  go: /\b(?:(?:[tbfc]|tb|tt)\.(?:Errorf?|Fatalf?|Fail|FailNow|Assert|Check)|(?:assert|require|is)\.\w{1,40}|(?:s|suite)\.(?:Equal|True|False|Nil|NoError|Len)|assert\w{1,40}|Expect)\(/g,
  rust: /\b(?:(?:debug_|prop_)?assert\w{0,40}!?|panic!|expect_err|unwrap_err) ?[([]/g,
};
const NO_ASSERTION = /^expect\.(?!soft|poll|element)|^assert\.(?:plan|end|async|expect)\b/;
const MOST_NESTED = 3;
const GO_FAILURE = /^\w+\.(?:Error|Fatal|Fail)/;
/** A handler that fails the test itself, or keeps the error for later. */
const FAILS_AGAIN = /\b(?:throw|raise|expect|assert\w*|fail|reject|done|next|t\.\w+|push|append)\b| = e\w{0,8}\b/;

/** For each function, its first bare `return` that nothing guards. */
const exitsOf = remembered((source: Source) => {
  const exits = new Map<Block, number>();
  const bareReturn = /(?<![\w$.])return(?: (?:None|true|True|Ok\(\(\)\)|done\(\)|t\.end\(\)))? {0,200}(?:[;}]|$)/gm;
  for (const { index } of codeOf(source).matchAll(bareReturn)) {
    const owner = blocksAround(source, index).find(isFunction);
    if (owner && !exits.has(owner) && !isConditional(source, index, owner.start)) exits.set(owner, index);
  }
  return exits;
});

const swallows = remembered((source: Source) =>
  remembered((block: Block): boolean => {
    if (/^with (?:contextlib\.)?suppress\(.*\b(?:AssertionError|Exception|BaseException)\b/.test(block.head))
      return true;
    const handler = block.head === 'try' ? block.next : undefined;
    if (!handler || !/^catch\b|^except(?:$|.*\b(?:AssertionError|Exception|BaseException)\b)/.test(handler.head))
      return false;
    return !FAILS_AGAIN.test(cut(codeOf(source), handler));
  }),
);

function flawOf(source: Source, start: number, around: Block[]): Flaw | undefined {
  const isPastExit = (block: Block): boolean => {
    const exit = exitsOf(source).get(block);
    // JavaScript hoists a function that is declared after the return.
    const isHoisted = around.some((inner) => inner.start > (exit ?? 0) && /^(?:async )?function \w/.test(inner.head));
    return exit !== undefined && exit < start && !isHoisted;
  };
  if (around.some((block) => isNever(conditionOf(block)) || isPastExit(block))) return 'unreached';
  const leadOf = (offset: number): string => codeOf(source).slice(lineAround(source, offset).start, offset);
  const offsets = [start, ...around.map(({ headStart }) => headStart)];
  if (offsets.some((offset) => /\bif \((?:false|0)\) [^;{}]*$/.test(leadOf(offset)))) return 'unreached';
  return around.some(swallows(source)) ? 'caught' : undefined;
}

function assertionAt(source: Source, { start: index, end: last }: Span, call: string): Assertion {
  const around = blocksAround(source, index);
  const guard =
    source.language === 'go' && GO_FAILURE.test(call) && around[0]?.head.includes('if ') ? around[0] : undefined;
  const lead = call.startsWith('.') ? codeOf(source).slice(Math.max(0, index - 200), index) : '';
  const start = guard?.headStart ?? index - (lead.length - lead.lastIndexOf('\n') - 1);
  const end = Math.min(guard ? guard.start - 1 : last, start + MOST_STATEMENT);
  const text = plainOf(source).slice(start, end).trim();
  const open = index + call.length - 1;
  const hasArguments = !guard && call.endsWith('(') && closeOf(source, open) < end;
  const values = hasArguments ? argumentsAt(source, open).map((span) => squashed(cut(plainOf(source), span))) : [];
  const rest = squashed(plainOf(source).slice(hasArguments ? closeOf(source, open) + 1 : open + 1, end));
  const isTrivial = guard ? /^if ([\w.]+) != \1$/.test(text) : isTautology(call, values, rest);
  const flaw = isTrivial ? 'trivial' : flawOf(source, index, around);
  return { start, end, text, key: squashed(text), test: testAt(source, index), flaw };
}

/** In the order in which they stand. */
export const assertionsOf = remembered((source: Source): Assertion[] => {
  const pattern = ASSERTIONS[source.language];
  if (!pattern || !holdsTestCode(source)) return [];
  const code = codeOf(source);
  const isDeclared = (index: number): boolean =>
    /\b(?:function|def|func|fn) $/.test(code.slice(Math.max(0, index - 10), index));
  const calls = [...code.matchAll(pattern)]
    .filter(({ 0: call, index }) => !NO_ASSERTION.test(call) && !isDeclared(index) && isTestCode(source, index))
    .map(({ 0: call, index }) => ({ call, start: index, end: statementEnd(source, index) }));
  return shallow(calls, MOST_NESTED)
    .map((each) => assertionAt(source, each, each.call))
    .sort((a, b) => a.start - b.start);
});
