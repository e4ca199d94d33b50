// Braces and Python's indentation as one structure, so that a gate can ask what a statement stands under.
import { closeOf, partners, statementEnd } from './brackets.ts';
import type { Span } from './mask.ts';
import { codeOf, countUpTo, lineAround, regions, remembered, type Source, spanAt } from './source.ts';

/** The span is the body. */
export interface Block extends Span {
  /** What leads to the body, such as `if (ready)`, with single spaces and blanked strings. */
  head: string;
  headStart: number;
  parent?: Block;
  /** The block that follows under the same parent. */
  next?: Block;
}

const MOST_HEAD = 600;
/** Deeper blocks count as part of their parent, which keeps every walk up and every scan of bodies linear. */
const MOST_DEPTH = 30;
const PYTHON_HEAD = /^(async|def|class|if|elif|else|for|while|try|except|finally|with|case)\b/;

type Found = Span & { headStart: number };

function headStartOf(source: Source, open: number): number {
  const code = codeOf(source);
  const stops = source.language === 'go' ? '\n{}(' : '\n{}(;';
  let at = open - 1;
  while (open - at < MOST_HEAD && /\s/.test(code.charAt(at))) at--;
  for (let steps = 0; at >= 0 && steps < MOST_HEAD && !stops.includes(code.charAt(at)); at--, steps++) {
    if (code[at] === ')' || code[at] === ']') at = partners(source).get(at) ?? at;
  }
  return at + 1;
}

function braced(source: Source): Found[] {
  return [...codeOf(source).matchAll(/\{/g)].flatMap(({ index }) => {
    const end = closeOf(source, index);
    return end > index ? [{ headStart: headStartOf(source, index), start: index + 1, end }] : [];
  });
}

function indented(source: Source): Found[] {
  const code = codeOf(source);
  const found: Found[] = [];
  const open: { block: Found; indent: number }[] = [];
  const first = /\S/g;
  let lastEnd = 0;
  for (let match = first.exec(code); match; match = first.exec(code)) {
    const start = match.index;
    const indent = start - lineAround(source, start).start;
    // The quotes that close a docstring may stand at any indentation.
    const closesString = spanAt(regions(source).strings, start - 1) !== undefined;
    while (!closesString && (open.at(-1)?.indent ?? -1) >= indent) (open.pop() as { block: Found }).block.end = lastEnd;
    lastEnd = Math.max(start + 1, statementEnd(source, start));
    first.lastIndex = lastEnd;
    if (!PYTHON_HEAD.test(code.slice(start, start + 9))) continue;
    let colon = start;
    while (colon < lastEnd && (code[colon] !== ':' || code[colon + 1] === '=')) {
      colon = Math.max(colon, closeOf(source, colon)) + 1;
    }
    if (colon >= lastEnd) continue;
    const block = { headStart: start, start: colon + 1, end: code.length };
    found.push(block);
    open.push({ block, indent });
  }
  return found;
}

/** In the order in which they open. */
export const blocksOf = remembered((source: Source): Block[] => {
  const code = codeOf(source);
  const blocks: Block[] = [];
  const open: Block[] = [];
  for (const { headStart, start, end } of source.language === 'python' ? indented(source) : braced(source)) {
    let previous: Block | undefined;
    while ((open.at(-1)?.end ?? start) < start) previous = open.pop();
    if (open.length >= MOST_DEPTH) continue;
    const words = code.slice(headStart, Math.min(start - 1, headStart + MOST_HEAD));
    const head = words.replace(/\s+/g, ' ').trim();
    const block: Block = {
      start,
      end,
      head,
      headStart: headStart + Math.max(0, words.search(/\S/)),
      parent: open.at(-1),
    };
    if (previous) previous.next = block;
    blocks.push(block);
    open.push(block);
  }
  return blocks;
});

/** The blocks that hold `offset`, from the innermost outward. */
export function blocksAround(source: Source, offset: number): Block[] {
  const blocks = blocksOf(source);
  const around: Block[] = [];
  let block = blocks[countUpTo(blocks, offset, ({ start }) => start) - 1];
  for (; block; block = block.parent) if (offset < block.end) around.push(block);
  return around;
}

const NO_FUNCTION =
  /^(?:class|if|elif|else|for|while|switch|select|match|catch|except|try|finally|with|do|loop|case)\b/;
const FUNCTION = /\b(?:function|func|fn|def)\b|=>$|^[\w$#* ]{1,80}(?:<[^()]{1,80}>)?\(/;

export const isFunction = ({ head }: Block): boolean => !NO_FUNCTION.test(head) && FUNCTION.test(head);

const NAMED =
  /\b(?:function\*?|fn|def) ([\w$]+)|^func (?:\([^()]*\) )?(\w+)|(?<![\w$])([\w$]+) ?[:=] ?(?:async\b|function\b|\(|[\w$]+ ?=>)|(?<![\w$])([\w$]+)\(/;

export const nameOf = ({ head }: Block): string => NAMED.exec(head)?.slice(1).find(Boolean) ?? '';
