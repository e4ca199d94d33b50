// People edit tracker text too. Paceline's part of a text lies between two comments. The first names it, so that a
// write whose reply was lost can find what it made. The second holds a digest of it as it was written, which tells
// whether Paceline has anything new to say there, and whether a person has.
import { digest } from '../../text.ts';

const opening = (key: string): string => `<!-- paceline ${key} -->`;
const CLOSING = /<!-- \/paceline (\w+) -->/;

/** Line ends and ticks change without anyone's meaning to say something else. */
const essence = (text: string): string =>
  digest(text.replace(/\s+/g, ' ').replace(/\[x\]/gi, '[ ]').trim()).slice(0, 8);
const inert = (text: string): string => text.replace(/<!--(?= \/?paceline)/g, '&lt;!--');

interface Part {
  start: number;
  end: number;
  content: string;
  written: string;
}

function findPart(text: string, key: string): Part | undefined {
  const start = text.indexOf(opening(key));
  const inner = start + opening(key).length;
  const closing = start >= 0 && CLOSING.exec(text.slice(inner));
  if (!closing) return undefined;
  return {
    start,
    end: inner + closing.index + closing[0].length,
    content: text.slice(inner, inner + closing.index),
    written: closing[1] ?? '',
  };
}

export const isOwned = (text: string, key: string): boolean => text.includes(opening(key));
export const ownerKeys = (text: string): string[] =>
  [...text.matchAll(/<!-- paceline (\S+) -->/g)].map(([, key = '']) => key);
export const ownedContent = (text: string, key: string): string | undefined => findPart(text, key)?.content.trim();

export function editOwned(text: string, key: string, edit: (part: string) => string): string {
  const part = findPart(text, key);
  return part ? text.slice(0, part.start) + edit(text.slice(part.start, part.end)) + text.slice(part.end) : text;
}

/** `existing` with Paceline's part as `content`. A part that a person has edited is kept below the new one. */
export function withOwned(existing: string, key: string, unsafe: string): string {
  const content = inert(unsafe);
  const fresh = `${opening(key)}\n${content}\n<!-- /paceline ${essence(content)} -->`;
  const old = findPart(existing, key);
  if (!old) {
    const theirs = existing.replace(opening(key), '').trimEnd();
    return theirs ? `${theirs}\n\n${fresh}` : fresh;
  }
  if (old.written === essence(content)) return existing;
  const edited =
    essence(old.content) === old.written
      ? ''
      : `\n\n<details><summary>The earlier text, as it was edited here</summary>\n${inert(old.content)}\n</details>`;
  return existing.slice(0, old.start) + fresh + edited + existing.slice(old.end);
}
