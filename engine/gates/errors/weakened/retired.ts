// Whether the code that a test was for went with it.
import path from 'node:path';
import { type Change, paced, type Side, touchedSpans } from '../../change/change.ts';
import { blocksAround, blocksOf, isFunction, nameOf } from '../../syntax/blocks.ts';
import type { Span } from '../../syntax/mask.ts';
import { codeOf, cut, isProgram, lineStarts, plainOf, remembered } from '../../syntax/source.ts';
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
    if (before.isTest || !isProgram(before)) continue;
    if (!before.exists) for (const name of declared(after)) arrived.add(name);
    if (!before.exists || touchedSpans(before).length === 0) continue;
    if (!after.exists) retired.deleted.add(moduleOf(before.file));
    const kept = productWords(
      after,
      after.lines.map((_, index) => index + 1),
    );
    for (const word of productWords(before, before.touched)) if (!kept.has(word)) retired.words.add(word);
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

const importedWords = remembered((side: Side) => {
  const imports = plainOf(side)
    .split('\n')
    .filter((line) => /\b(?:import|from|require|use)\b/.test(line));
  return new Set(imports.join('\n').match(/[\w-]+/g));
});

/** `span` is the test, or the assertion alone if its test stays. */
export function wentWithItsCode(retired: Retired, side: Side, span: Span, isWholeFile: boolean): boolean {
  const own = moduleOf(side.file);
  if (retired.deleted.has(own)) return true;
  if (isWholeFile && [...importedWords(side)].some((word) => retired.deleted.has(word))) return true;
  const words = [...wordsIn(cut(plainOf(side), span))];
  if (words.some((word) => retired.words.has(word) || retired.deleted.has(word))) return true;
  // The branch may lie in a private function that the test never names.
  return !isWholeFile && retired.shrunk.has(own);
}
