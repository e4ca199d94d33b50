// Fitting text to a terminal's columns.
import { eastAsianWidth } from 'get-east-asian-width';
import { printable } from '../text.ts';

export type Tone = 'strong' | 'faint' | 'good' | 'busy' | 'wary' | 'bad';
export type Span = { text: string; tone?: Tone };
export type Line = Span[];

/** Where lines are to be shown. */
export interface Frame {
  columns: number;
  /** Set for a live view, which can neither scroll nor let a line run over. */
  rows?: number;
  /** Rewords the engine's advice for this place. */
  reword?(text: string): string;
}

export type View = (frame: Frame) => Line[];

export const plain = (lines: readonly Line[]): string =>
  lines
    .map((line) =>
      line
        .map(({ text }) => text)
        .join('')
        .trimEnd(),
    )
    .join('\n');

/** Errs on the wide side, since terminals differ over joined emoji. */
function columnsOf(char: string): number {
  if (char === '\ufe0f') return 1;
  return /[\p{Mn}\p{Me}\p{Cf}]/u.test(char) ? 0 : eastAsianWidth(char.codePointAt(0) ?? 0);
}

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text].reduce((sum, char) => sum + columnsOf(char), 0);
}

function prefix(text: string, columns: number): string {
  let [kept, used] = ['', 0];
  for (const char of text) {
    used += columnsOf(char);
    if (used > columns) break;
    kept += char;
  }
  return kept;
}

export const cut = (text: string, columns: number): string =>
  widthOf(text) <= columns ? text : columns < 1 ? '' : `${prefix(text, columns - 1)}…`;

export const padded = (text: string, columns: number): string =>
  text + ' '.repeat(Math.max(0, columns - widthOf(text)));

export function cutLine(line: Line, columns: number): Line {
  let left = columns;
  return line.map(({ text, tone }) => {
    const kept = cut(text, left);
    left = kept === text ? left - widthOf(kept) : 0;
    return { text: kept, tone };
  });
}

/** Each with the spaces before it. A command in backticks is one word. */
export const wordsOf = (text: string): string[] => text.match(/ *(?:`[^`]*`|[^ ])+/g) ?? [];

/** A command stays on one line where it can. An address or a path always does, so that it can be copied. */
function pieces(text: string, columns: number): string[] {
  return wordsOf(text).flatMap((piece) => {
    if (widthOf(piece.trim()) <= columns) return [piece];
    if (piece.trim().includes(' ')) return (piece.match(/ *[^ ]+/g) ?? []).flatMap((word) => pieces(word, columns));
    if (/^ *\(?(https?:|\/|\w:\\)/.test(piece)) return [piece];
    const parts: string[] = [];
    for (let rest = piece; rest; rest = rest.slice(parts.at(-1)?.length)) parts.push(prefix(rest, columns));
    return parts;
  });
}

/** Puts as many words on each line as fit, and breaks none. */
export function filled(words: readonly string[], columns: number, indent: string, hang: string): string[] {
  const rows = [indent];
  for (const word of words) {
    const last = rows.pop() ?? '';
    if (last === indent || widthOf(last + word) <= columns) rows.push(last + word);
    else rows.push(last, hang + word.trimStart());
  }
  return rows;
}

/** `text` as printable lines. Each starts with `indent`, and a continued one with `hang`. */
export function wrapped(text: string, columns: number, indent = '', hang = `${indent}  `): string[] {
  return printable(text.replaceAll('\t', '  '))
    .split('\n')
    .flatMap((row) => {
      if (widthOf(indent + row) <= columns) return [indent + row];
      return filled(pieces(row, Math.max(2, columns - hang.length)), columns, indent, hang);
    });
}

export function prose(text: string | undefined | false, { columns, reword }: Frame, tone?: Tone): Line[] {
  return text ? wrapped(reword?.(text) ?? text, columns).map((row) => [{ text: row, tone }]) : [];
}
