const KEYWORDS = new Set(
  `and as assert async await break case catch class const continue def default describe elif else err error except expect
  export exports false fn for from func function if import impl in is it length let mod module mut new nil none not
  null of or pub raise require return self should string struct super test the this throw true try type typeof undefined
  use var while with`.split(/\s+/),
);

/** The names in code and the words in its strings, without those that any code has. */
export function wordsIn(text: string): Set<string> {
  const words = text.match(/[A-Za-z_$][\w$]*/g) ?? [];
  return new Set(words.filter((word) => word.length > 1 && !KEYWORDS.has(word.toLowerCase())));
}

const LITERAL = /"((?:[^"\\\n]|\\.){0,200})"|'((?:[^'\\\n]|\\.){0,200})'|`([^`\n]{0,200})`|(?<![\w.$])(\d+(?:\.\d+)?)/g;

/** Strings without their quotes, and numbers. */
export const literalsIn = (text: string): string[] =>
  [...text.matchAll(LITERAL)].map((match) => match[1] ?? match[2] ?? match[3] ?? match[4] ?? '');
