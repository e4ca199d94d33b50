// People edit tracker text too. Paceline's part of a text lies between two comments that name it, which also let a
// write that may have been lost find what it made.

const END = '<!-- /paceline -->';
const opening = (key: string): string => `<!-- paceline ${key} -->`;

export function isOwned(text: string, key: string): boolean {
  return text.includes(opening(key));
}

export function ownerKey(text: string): string | undefined {
  return /<!-- paceline (\S+) -->/.exec(text)?.[1];
}

/** `existing` with Paceline's part replaced by `content`, or added at the end. */
export function withOwned(existing: string, key: string, content: string): string {
  const part = `${opening(key)}\n${content.replace(/<!--(?= \/?paceline)/g, '&lt;!--')}\n${END}`;
  const start = existing.indexOf(opening(key));
  const end = existing.indexOf(END, start);
  if (start >= 0 && end >= 0) return existing.slice(0, start) + part + existing.slice(end + END.length);
  const theirs = existing.replace(opening(key), '').trimEnd();
  return theirs ? `${theirs}\n\n${part}` : part;
}
