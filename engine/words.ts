const STOP_WORDS = new Set('a an and are as at be by for from in is it of on or that the this to was with'.split(' '));

/** Splits `rateLimit` and `rate_limit` alike. */
export const tokenize = (text: string): string[] =>
  text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').match(/[\p{L}\p{N}]+/gu) ?? [];

export function stem(word: string): string | null {
  const term = word.toLowerCase();
  if (STOP_WORDS.has(term)) return null;
  return term.length > 4 ? term.replace(/(ing|ed|es|e|(?<!s)s)$/, '').replace(/y$/, 'i') : term;
}
