import { isTestFile } from '../../files/kinds.ts';
import { blanked, type Language, regionsOf, type Span } from './mask.ts';

/** One version of one file. */
export interface Source {
  file: string;
  /** `other` for code that nobody here wrote, too. */
  language: Language;
  text: string;
  lines: string[];
  isTest: boolean;
  isGenerated: boolean;
}

const LANGUAGES: [RegExp, Language][] = [
  [/\.[cm]?[jt]sx?$/i, 'js'],
  [/\.py$/i, 'python'],
  [/\.go$/i, 'go'],
  [/\.rs$/i, 'rust'],
  [/\.sql$/i, 'sql'],
];
const GENERATED =
  /(^|\/)(node_modules|vendor|third_party|dist|\.yarn)\/|[.-](min|bundle|umd)\.[cm]?js$|\.(lock|map|pb\.go)$|_pb2\.py$|-lock\.(json|yaml)$/;
const MOST_CODE = 1_000_000;
/** Bounds the work on one statement, and so on a minified line. */
export const MOST_STATEMENT = 2000;

export function sourceOf(file: string, text: string): Source {
  const isGenerated = GENERATED.test(file) || text.length > MOST_CODE;
  const language = (!isGenerated && LANGUAGES.find(([pattern]) => pattern.test(file))?.[1]) || 'other';
  return { file, language, text, lines: text.split('\n'), isTest: isTestFile(file), isGenerated };
}

export const isProgram = ({ language }: Source): boolean => language !== 'other' && language !== 'sql';

/** Works a thing out when the first gate asks for it, and keeps it for the others. */
export function remembered<Key extends object, Value>(work: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, work(key));
    return known.get(key) as Value;
  };
}

export const regions = remembered(({ text, language }: Source) => regionsOf(text, language));

/** The text with its comments blanked. */
export const plainOf = remembered((source: Source) => blanked(source.text, regions(source).comments));

/** The text with its comments and the insides of its strings blanked. */
export const codeOf = remembered((source: Source) => blanked(plainOf(source), regions(source).strings));

export const lineStarts = remembered(({ lines }: Source) => {
  let next = 0;
  return lines.map((line) => {
    next += line.length + 1;
    return next - line.length - 1;
  });
});

/** How many of the sorted `items` stand at or before `offset`. */
export function countUpTo<Item>(items: readonly Item[], offset: number, place: (item: Item) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (place(items[middle] as Item) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const lineAt = (source: Source, offset: number): number => countUpTo(lineStarts(source), offset, Number);

/** Those of the sorted `items` that start inside `span`. */
export function within<Item extends Span>(items: readonly Item[], { start, end }: Span): Item[] {
  const place = (item: Item): number => item.start;
  return items.slice(countUpTo(items, start - 1, place), countUpTo(items, end - 1, place));
}

/** The sorted `items` without those that lie in `most` others, so that reading each one's text stays linear. */
export function shallow<Item extends Span>(items: readonly Item[], most: number): Item[] {
  const ends: number[] = [];
  return items.filter(({ start, end }) => {
    while ((ends.at(-1) ?? end) <= start && ends.length > 0) ends.pop();
    return ends.length < most && ends.push(end);
  });
}

/** The one of the sorted, separate `spans` that holds `offset`. */
export function spanAt<Item extends Span>(spans: readonly Item[], offset: number): Item | undefined {
  const span = spans[countUpTo(spans, offset, ({ start }) => start) - 1];
  return span && offset < span.end ? span : undefined;
}

/** The line that holds `offset`, or as much of a huge one as is near. */
export function lineAround(source: Source, offset: number): Span {
  const index = lineAt(source, offset) - 1;
  const start = lineStarts(source)[index] ?? 0;
  const end = start + (source.lines[index]?.length ?? 0);
  return { start: Math.max(start, offset - 200), end: Math.min(end, offset + 200) };
}

export const cut = (text: string, { start, end }: Span): string => text.slice(start, end);

/** What is left of code whichever way a formatter lays it out. */
export const squashed = (code: string): string =>
  code
    .replace(/[\s;]+/g, '')
    .replace(/['`]/g, '"')
    .replace(/,(?=[)\]}]|$)/g, '');
