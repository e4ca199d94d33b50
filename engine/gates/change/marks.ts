// Most gates only say what they see on one side of a file. What is new about it is worked out here.
import { cut, lineAround, lineAt, squashed } from '../syntax/source.ts';
import { type Change, type Edit, paced, placeOf, type Seen, type Side } from './change.ts';

export interface Mark {
  offset: number;
  message: string;
  /** What it is known by when it moves. By default, its line. */
  key?: string;
  /** Set when a mark with another key is another thing, even where it takes this one's place. */
  isExact?: boolean;
}

/** A multiset. */
export class Tally {
  private readonly counts = new Map<string, number>();

  constructor(keys: Iterable<string> = []) {
    for (const key of keys) this.add(key);
  }

  add(key: string): void {
    this.counts.set(key, this.count(key) + 1);
  }

  count(key: string): number {
    return this.counts.get(key) ?? 0;
  }

  /** Takes one out, if there is one. */
  take(key: string): boolean {
    const count = this.count(key);
    if (count > 0) this.counts.set(key, count - 1);
    return count > 0;
  }
}

interface Placed extends Seen {
  key: string;
  spot: string;
  isExact?: boolean;
}

/**
 * The marks that the change adds. One that moved, within a file or between two, is not new, and nor is one whose line
 * was only edited. `find` gives the marks that the change touched on one side.
 */
export async function newMarks({ edits }: Change, find: (side: Side, edit: Edit) => Mark[]): Promise<Seen[]> {
  const placed = (side: Side, edit: Edit): Placed[] =>
    (side.exists ? find(side, edit) : []).map(({ offset, message, key, isExact }) => ({
      file: side.file,
      line: lineAt(side, offset),
      message,
      isExact,
      key: key ?? squashed(cut(side.text, lineAround(side, offset))),
      spot: `${edit.after.file}\0${placeOf(side, offset)}\0${message}`,
    }));
  const [added, removed]: [Placed[][], Placed[][]] = [[], []];
  for await (const edit of paced(edits)) added.push(placed(edit.after, edit));
  if (added.every((marks) => marks.length === 0)) return [];
  for await (const edit of paced(edits)) removed.push(placed(edit.before, edit));
  const [old, now] = [removed.flat(), added.flat()];
  const [oldKeys, newKeys] = [new Tally(old.map(({ key }) => key)), new Tally(now.map(({ key }) => key))];
  const vacated = new Tally(old.filter(({ key }) => !newKeys.take(key)).map(({ spot }) => spot));
  return now
    .filter(({ key, spot, isExact }) => !oldKeys.take(key) && (isExact || !vacated.take(spot)))
    .map(({ file, line, message }) => ({ file, line, message }));
}
