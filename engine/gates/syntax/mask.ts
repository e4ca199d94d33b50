// Tells code from strings and comments. A parser for each language would be exact, but half-written code must be read too.

export type Language = 'js' | 'python' | 'go' | 'rust' | 'sql' | 'other';

export interface Span {
  start: number;
  end: number;
}

export interface Regions {
  comments: Span[];
  /** Without their quotes. */
  strings: Span[];
}

const OPENERS: Record<Language, RegExp | undefined> = {
  js: /\/[/*]?|["'`{}]/g,
  python: /#|"""|'''|["']/g,
  go: /\/[/*]|["'`]/g,
  rust: /\/[/*]|\b[bc]?r#{0,9}"|"|'(?=\\|[^'\n]'|[\ud800-\udbff])/g,
  sql: /--|\/\*|'/g,
  other: undefined,
};
const BEFORE_REGEX = /(?:^|[(,=:[!&|?;{+*%~^]|=>|\b(?:return|typeof|case|yield|await))$/;
const REGEX = /(?:\\.|\[(?:\\.|[^\]\\\n]){0,200}\]|[^/\\[\n]){1,500}\//y;

function indexOrEnd(text: string, sought: string, from: number): number {
  const index = text.indexOf(sought, from);
  return index < 0 ? text.length : index;
}

/** Where the first of `closers` stands that no backslash escapes. */
function unescaped(text: string, from: number, closers: string[]): number {
  const firsts = closers.map((closer) => closer[0]).join('');
  for (let at = from; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '\\') at++;
    else if (firsts.includes(char) && closers.some((closer) => text.startsWith(closer, at))) return at;
  }
  return text.length;
}

function nestedCommentEnd(text: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(text);
    if (!mark) return text.length;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

/** The end of a string's content, and the length of what closes it. */
function stringEnd(text: string, from: number, opener: string, language: Language): [number, number] {
  if (opener.includes('r')) {
    const closer = `"${opener.replace(/[^#]/g, '')}`;
    return [indexOrEnd(text, closer, from), closer.length];
  }
  if (opener === '`' || language === 'sql') return [indexOrEnd(text, opener, from), 1];
  const spansLines = opener.length === 3 || (language === 'rust' && opener === '"');
  return [unescaped(text, from, spansLines ? [opener] : [opener, '\n']), opener.length];
}

export function regionsOf(text: string, language: Language): Regions {
  const regions: Regions = { comments: [], strings: [] };
  const opener = OPENERS[language];
  if (!opener) return regions;
  /** For each open brace, whether it is the `${` of a template. */
  const braces: boolean[] = [];
  opener.lastIndex = 0;
  for (let match = opener.exec(text); match; match = opener.exec(text)) {
    const [mark, start, from] = [match[0], match.index, opener.lastIndex];
    if (mark === '//' || mark === '#' || mark === '--') {
      opener.lastIndex = indexOrEnd(text, '\n', from);
      regions.comments.push({ start, end: opener.lastIndex });
    } else if (mark === '/*') {
      const end = language === 'rust' ? nestedCommentEnd(text, from) : indexOrEnd(text, '*/', from) + 2;
      opener.lastIndex = Math.min(end, text.length);
      regions.comments.push({ start, end: opener.lastIndex });
    } else if (mark === '{') braces.push(false);
    else if (mark === '/') {
      REGEX.lastIndex = from;
      if (!BEFORE_REGEX.test(text.slice(Math.max(0, start - 40), start).trimEnd()) || !REGEX.test(text)) continue;
      regions.strings.push({ start: from, end: REGEX.lastIndex - 1 });
      opener.lastIndex = REGEX.lastIndex;
    } else if (mark === '}' || (mark === '`' && language === 'js')) {
      if (mark === '}' && !braces.pop()) continue;
      const end = unescaped(text, from, ['`', '${']);
      regions.strings.push({ start: from, end });
      if (text[end] === '$') braces.push(true);
      opener.lastIndex = end + (text[end] === '$' ? 2 : 1);
    } else {
      const [end, closing] = stringEnd(text, from, mark, language);
      // A quote that its line does not close is an apostrophe in JSX.
      if (text[end] === '\n' || (end === text.length && language === 'js')) continue;
      regions.strings.push({ start: from, end });
      opener.lastIndex = end + closing;
    }
  }
  return regions;
}

/** `text` with spaces in place of the spans, so that offsets and lines still agree. */
export function blanked(text: string, spans: readonly Span[]): string {
  const parts: string[] = [];
  let at = 0;
  for (const { start, end } of spans) {
    const rows = text.slice(start, end).split('\n');
    parts.push(text.slice(at, start), rows.map((row) => ' '.repeat(row.length)).join('\n'));
    at = end;
  }
  return parts.join('') + text.slice(at);
}
