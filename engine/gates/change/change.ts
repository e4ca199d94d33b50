import { setImmediate } from 'node:timers/promises';
import type { Sighting } from '../catalog.ts';
import type { Span } from '../syntax/mask.ts';
import { lineAt, lineStarts, type Source, sourceOf } from '../syntax/source.ts';
import { align } from './align.ts';

/** One side of a changed file. A file that is added has an empty `before`, and one that is deleted an empty `after`. */
export interface Side extends Source {
  exists: boolean;
  /** The lines, from 1 and in order, that the other side lacks. */
  touched: Set<number>;
  /** For each line's index, the line of the new file at which its run of changes starts. Both sides of an edit agree. */
  places: Int32Array;
}

export interface Edit {
  before: Side;
  after: Side;
}

export interface Change {
  edits: Edit[];
  /** Every path of the new tree. */
  paths(): Promise<string[]>;
  /** Files of the new tree. Those that are not text are left out. */
  read(files: readonly string[]): Promise<Source[]>;
}

export type Seen = Omit<Sighting, 'rule'>;
export type Gate = (change: Change) => Promise<Seen[]>;

interface Version {
  file: string;
  text?: string;
}

function sideOf(source: Source, exists: boolean, partners: Int32Array, isNew: boolean): Side {
  const touched = new Set<number>();
  const places = new Int32Array(partners.length);
  let place = 1;
  partners.forEach((partner, index) => {
    if (partner < 0) touched.add(index + 1);
    places[index] = partner < 0 ? place : (isNew ? index : partner) + 1;
    if (partner >= 0) place = (isNew ? index : partner) + 2;
  });
  return { ...source, exists, touched, places };
}

export function editOf(old: Version, now: Version): Edit {
  const [before, after] = [sourceOf(old.file, old.text ?? ''), sourceOf(now.file, now.text ?? '')];
  const { forward, backward } = align(before.lines, after.lines);
  return {
    before: sideOf(before, old.text !== undefined, forward, false),
    after: sideOf(after, now.text !== undefined, backward, true),
  };
}

export const placeOf = (side: Side, offset: number): number => side.places[lineAt(side, offset) - 1] ?? 1;

export function isTouched(side: Side, { start, end }: Span): boolean {
  const last = lineAt(side, Math.max(start, end - 1));
  for (let line = lineAt(side, start); line <= last; line++) if (side.touched.has(line)) return true;
  return false;
}

/** Each run of touched lines. */
export function touchedSpans(side: Side): Span[] {
  const spans: Span[] = [];
  for (const line of side.touched) {
    const start = lineStarts(side)[line - 1] ?? 0;
    const end = start + (side.lines[line - 1]?.length ?? 0);
    const last = spans.at(-1);
    if (last?.end === start - 1) last.end = end;
    else spans.push({ start, end });
  }
  return spans;
}

/** The matches of a global `pattern` in the touched lines of `text`, which is the side's text or a masked form of it. */
export function touchedMatches(side: Side, text: string, pattern: RegExp): RegExpExecArray[] {
  return touchedSpans(side).flatMap(({ start, end }) =>
    [...text.slice(start, end).matchAll(pattern)].map((match) => Object.assign(match, { index: match.index + start })),
  );
}

const TURN_MS = 10;
let lastPause = 0;

/** The items, with a pause now and then: the server that runs the gates must go on answering hooks. */
export async function* paced<Item>(items: Iterable<Item>): AsyncGenerator<Item> {
  for (const item of items) {
    if (performance.now() - lastPause > TURN_MS) {
      await setImmediate();
      lastPause = performance.now();
    }
    yield item;
  }
}
