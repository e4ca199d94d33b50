import { createHash } from 'node:crypto';
import { stripVTControlCharacters } from 'node:util';

/** Text that is safe as part of a ref name or a path. */
export function slug(text: string, fallback: string): string {
  const words = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const joined = (words.match(/[a-z0-9]+/g) ?? []).join('-');
  return (joined.length > 40 ? joined.slice(0, 41).replace(/-[^-]*$|.$/, '') : joined) || fallback;
}

const CONTROLS = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot drive a terminal. Controls are spelled out, not dropped, so that an approver sees them. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A program's output without its colours and cursor movements. */
export function plainOutput(text: string): string {
  return stripVTControlCharacters(text).replace(/\r\n?/g, '\n').replace(CONTROLS, '');
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** "a, b and c", with a count in place of the items past `most`. */
export function listed(items: readonly string[], most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

type Part = string | false | null | undefined;

/** Joins the parts that are present. */
export function lines(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n');
}

export function paragraphs(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export const bullets = (items: readonly string[]): string => lines(...items.map((item) => `- ${item}`));

/** Nothing, if there is no body. */
export const section = (heading: string, body: Part): string => (body ? `## ${heading}\n${body}` : '');

/** A Markdown code block that its text cannot close. */
export function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}\n${text}\n${fence}`;
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}
