// A document with no markup in it. Markdown and HTML are both made from this, so they say the same.

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'quiet';

/** A part of a bar. Both ends are between 0 and 1. */
export interface Segment {
  from: number;
  to: number;
  tone: Tone;
}

/** A bar only illustrates: what it shows is in words too. */
export type Span = string | { code: string } | { aside: string } | { badge: string; tone: Tone } | { bar: Segment[] };
export type Line = Span | Span[];

export interface Tile {
  label: string;
  value: string;
  note: string;
}

export interface Column {
  name: string;
  isNumber?: boolean;
}

export type Block =
  | { kind: 'text'; line: Line }
  | { kind: 'output'; text: string }
  | { kind: 'tiles'; tiles: Tile[] }
  | { kind: 'table'; columns: Column[]; rows: Line[][] }
  | { kind: 'section'; heading: Line; blocks: Block[] };

export interface Document {
  /** What it is, before its title. */
  label: string;
  title: string;
  lead: Line;
  blocks: Block[];
  footer: string;
}

type Optional<T> = T | false | null | undefined | '';

const present = <T>(parts: Optional<T>[]): T[] => parts.filter((part): part is T => Boolean(part));

export const line = (...spans: Optional<Span>[]): Span[] => present(spans);
export const text = (...spans: Optional<Span>[]): Block => ({ kind: 'text', line: present(spans) });
export const section = (heading: Line, blocks: Optional<Block>[]): Block => ({
  kind: 'section',
  heading,
  blocks: present(blocks),
});
export const numbers = (...names: string[]): Column[] => names.map((name) => ({ name, isNumber: true }));

/** Nothing, if there are no rows. */
export function table(columns: (string | Column)[], rows: Line[][]): Block | undefined {
  if (rows.length === 0) return undefined;
  return { kind: 'table', columns: columns.map((name) => (typeof name === 'string' ? { name } : name)), rows };
}
