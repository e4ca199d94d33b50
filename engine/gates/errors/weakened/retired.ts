// Whether the code that a test was for went with it.
import path from 'node:path';
import { type Change, type Edit, paced, type Side, touchedSpans } from '../../change/change.ts';
import type { Assertion } from '../../syntax/assertions.ts';
import { blocksAround, blocksOf, isFunction, nameOf } from '../../syntax/blocks.ts';
import type { Span } from '../../syntax/mask.ts';
import { codeOf, cut, lineStarts, plainOf, remembered, spanAt, within } from '../../syntax/source.ts';
import { isTestCode } from '../../syntax/tests.ts';
import { wordsIn } from '../../syntax/words.ts';

export interface Retired {
  /** Names and words that a source file no longer has, and the functions that lost a branch. */
  words: Set<string>;
  /** The modules that were deleted, or lost a branch, by their names without folder or extension. */
  deleted: Set<string>;
  shrunk: Set<string>;
}

const BRANCH = /\b(?:if|elif|case|throw|raise|catch|except|function|def|func|fn)\b|=>/g;
const NO_BEHAVIOUR = /\.(?:mdx?|markdown|rst|txt)$|(?:^|\/)(?:\.|package\.json$|[A-Z]+$)/;

function moduleOf(file: string): string {
  const { name, dir } = path.posix.parse(file);
  const own = name.replace(/^test[_-]|[._-](?:tests?|spec)$/g, '');
  return /^(?:index|mod|__init__)$/.test(own) ? path.posix.basename(dir) : own;
}

const productLines = (side: Side, lines: Iterable<number>): Span[] =>
  [...lines]
    .map((line) => {
      const start = lineStarts(side)[line - 1] ?? 0;
      return { start, end: start + (side.lines[line - 1]?.length ?? 0) };
    })
    .filter(({ end }) => !isTestCode(side, end));

const productWords = (side: Side, lines: Iterable<number>): Set<string> =>
  wordsIn(
    productLines(side, lines)
      .map((span) => cut(plainOf(side), span))
      .join('\n'),
  );

/** For each function, and under the empty name for the whole file, the branches in its touched lines. */
function branches(side: Side): Map<string, number> {
  const counts = new Map<string, number>();
  for (const span of productLines(side, side.touched)) {
    const count = cut(codeOf(side), span).match(BRANCH)?.length ?? 0;
    if (count === 0) continue;
    for (const name of new Set(['', ...blocksAround(side, span.start).filter(isFunction).map(nameOf)])) {
      counts.set(name, (counts.get(name) ?? 0) + count);
    }
  }
  return counts;
}

const declared = (side: Side): Set<string> =>
  new Set(
    blocksOf(side).flatMap((block) => (isFunction(block) && !isTestCode(side, block.start) ? nameOf(block) : [])),
  );

export async function retiredBy({ edits }: Change): Promise<Retired> {
  const retired: Retired = { words: new Set(), deleted: new Set(), shrunk: new Set() };
  const arrived = new Set<string>();
  for await (const { before, after } of paced(edits)) {
    if (before.isTest || before.isGenerated || NO_BEHAVIOUR.test(before.file)) continue;
    if (!before.exists) for (const name of declared(after)) arrived.add(name);
    if (!before.exists || touchedSpans(before).length === 0) continue;
    if (!after.exists) retired.deleted.add(moduleOf(before.file));
    const kept = productWords(
      after,
      after.lines.map((_, index) => index + 1),
    );
    // Tests of types assert what a declaration says, so any edit to one may end them.
    const isDeclaration = /\.d\.[cm]?ts$/.test(before.file);
    for (const word of productWords(before, before.touched))
      if (isDeclaration || !kept.has(word)) retired.words.add(word);
    const now = branches(after);
    for (const [name, count] of branches(before)) {
      if (count <= (now.get(name) ?? 0)) continue;
      if (name) retired.words.add(name);
      else retired.shrunk.add(moduleOf(before.file));
    }
  }
  for (const name of arrived) retired.words.delete(name);
  return retired;
}

function importedWords(side: Side): string[] {
  const imports = plainOf(side)
    .split('\n')
    .filter((line) => /\b(?:import|from|require|use)\b/.test(line));
  return imports.join('\n').match(/[\w-]+/g) ?? [];
}

const LOCAL = /\b(?:const|let|var|mut) ([\w$]+)|^[ \t]{1,40}(\w+)(?:, \w+)? :?= /gm;

/** A judge of whether the code that an assertion in this file was for is gone. */
export function wentWithItsCode(retired: Retired, { before, after }: Edit): (assertion: Assertion) => boolean {
  const own = moduleOf(before.file);
  // A lost branch may lie in a private function that the test never names.
  const isExplained = after.exists
    ? retired.shrunk.has(own)
    : importedWords(before).some((word) => retired.deleted.has(word));
  if (isExplained || retired.deleted.has(own)) return () => true;
  const removed = touchedSpans(before);
  /** A test's own variables may happen to share a name with one that the source lost. */
  const namesRetired = (text: string, scope: Span): boolean => {
    const locals = new Set([...cut(codeOf(before), scope).matchAll(LOCAL)].map((match) => match[1] ?? match[2]));
    return [...wordsIn(text)].some(
      (word) => (retired.words.has(word) || retired.deleted.has(word)) && !locals.has(word),
    );
  };
  const isRetired = remembered((scope: Span) => {
    const first = spanAt(removed, scope.start) ?? [];
    const spans = [first, ...within(removed, scope)].flat();
    const parts = spans.map(({ start, end }) =>
      plainOf(before).slice(Math.max(start, scope.start), Math.min(end, scope.end)),
    );
    return namesRetired(parts.join('\n'), scope);
  });
  return (assertion) => isRetired(assertion.test ?? assertion);
}
