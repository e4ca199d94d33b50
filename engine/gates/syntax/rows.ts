import type { Assertion } from './assertions.ts';
import { argumentsAt, closeOf } from './brackets.ts';
import type { Language } from './mask.ts';
import { codeOf, countUpTo, MOST_STATEMENT, plainOf, type Source, shallow, squashed } from './source.ts';
import { testAt, testsOf } from './tests.ts';

/** Each ends in the bracket that opens a table of cases. */
const TABLES: Partial<Record<Language, RegExp>> = {
  js: /\b(?:it|test|describe)\.each\(\s{0,40}\[/g,
  python: /\.parametrize\(\s{0,40}["'] {1,200}["'],\s{0,40}\[/g,
  go: /\[\]struct ?\{[^{}]{1,1000}\}\{/g,
};

/** The rows of tables of cases. To take one out is to take an assertion out. */
export function rowsOf(source: Source): Assertion[] {
  const [pattern, tests] = [TABLES[source.language], testsOf(source)];
  if (!pattern || tests.length === 0) return [];
  const tables = [...codeOf(source).matchAll(pattern)].map(({ 0: opening, index }) => {
    const start = index + opening.length - 1;
    return { start, end: closeOf(source, start) };
  });
  return shallow(tables, 1).flatMap((table) => {
    const test = testAt(source, table.start) ?? tests[countUpTo(tests, table.start, ({ start }) => start)];
    return argumentsAt(source, table.start).flatMap(({ start, end }) => {
      const padded = plainOf(source).slice(start, Math.min(end, start + MOST_STATEMENT));
      const text = padded.trim();
      return text ? { start: start + padded.search(/\S/), end, text, key: squashed(text), test } : [];
    });
  });
}
