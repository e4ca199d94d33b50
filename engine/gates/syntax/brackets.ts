import type { Span } from './mask.ts';
import { codeOf, MOST_STATEMENT, remembered, type Source } from './source.ts';

const OPENER_OF: Record<string, string> = { ')': '(', ']': '[', '}': '{' };

/** From each bracket's offset to its partner's, both ways. */
export const partners = remembered((source: Source) => {
  const code = codeOf(source);
  const pairs = new Map<number, number>();
  const open: number[] = [];
  const brackets = /[()[\]{}]/g;
  while (brackets.test(code)) {
    const at = brackets.lastIndex - 1;
    const opener = OPENER_OF[code.charAt(at)];
    if (!opener) open.push(at);
    else if (code[open.at(-1) ?? -1] === opener) {
      const start = open.pop() ?? 0;
      pairs.set(start, at).set(at, start);
    }
  }
  return pairs;
});

/** The offset of the bracket that closes the one at `open`; `open` itself if none does. */
export const closeOf = (source: Source, open: number): number => partners(source).get(open) ?? open;

/** The arguments of the call whose bracket is at `open`. */
export function argumentsAt(source: Source, open: number): Span[] {
  const [code, close] = [codeOf(source), closeOf(source, open)];
  const spans: Span[] = [];
  let start = open + 1;
  for (let at = start; at < close; at++) {
    if ('([{'.includes(code.charAt(at))) at = closeOf(source, at);
    else if (code[at] === ',') {
      spans.push({ start, end: at });
      start = at + 1;
    }
  }
  return close > start ? [...spans, { start, end: close }] : spans;
}

const GOES_ON = /\s{0,200}\??\./y;

/** The end of the statement that runs through `from`, with the calls that are chained to it on later lines. */
export function statementEnd(source: Source, from: number): number {
  const code = codeOf(source);
  let at = from;
  for (let steps = 0; at < code.length && steps < MOST_STATEMENT; at++, steps++) {
    const char = code.charAt(at);
    if ('([{'.includes(char)) at = closeOf(source, at);
    else if (';)]}'.includes(char)) break;
    else if (char === '\n' && code[at - 1] !== '\\') {
      GOES_ON.lastIndex = at;
      if (!GOES_ON.test(code)) break;
    }
  }
  return at;
}
