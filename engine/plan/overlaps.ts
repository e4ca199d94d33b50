// Which patterns can match the same path, without comparing each with every other.
import { type Glob, globsMeet, parseGlobs } from './glob.ts';

interface Entry {
  pattern: string;
  glob: Glob;
  /** The plain text that every matching path ends with. */
  ending: string;
}

/** A pattern lies at the folder where its plain names end. */
interface Folder {
  entries: Entry[];
  children: Map<string, Folder>;
}

const newFolder = (): Folder => ({ entries: [], children: new Map() });

function endingOf(glob: Glob): string {
  const last = glob.at(-1);
  if (!Array.isArray(last)) return typeof last === 'string' ? last : '';
  return last.slice(last.findLastIndex((letter) => typeof letter !== 'string') + 1).join('');
}

const meet = (a: Entry, b: Entry): boolean =>
  (a.ending.endsWith(b.ending) || b.ending.endsWith(a.ending)) && globsMeet(a.glob, b.glob);

/** For each pattern, those that overlap it, itself among them. Like `Scope.overlaps`, it ignores letter case. */
export function overlapsAmong(patterns: Iterable<string>): Map<string, Set<string>> {
  const root = newFolder();
  const found = new Map<string, Set<string>>();
  for (const pattern of new Set(patterns)) {
    found.set(pattern, new Set([pattern]));
    for (const glob of parseGlobs(pattern.toLowerCase())) {
      let folder = root;
      for (const name of glob) {
        if (typeof name !== 'string') break;
        const child = folder.children.get(name) ?? newFolder();
        folder.children.set(name, child);
        folder = child;
      }
      folder.entries.push({ pattern, glob, ending: endingOf(glob) });
    }
  }
  const visit = ({ entries, children }: Folder, above: Entry[]): void => {
    const depth = above.length;
    for (const entry of entries) {
      for (const other of above) {
        if (!meet(entry, other)) continue;
        found.get(entry.pattern)?.add(other.pattern);
        found.get(other.pattern)?.add(entry.pattern);
      }
      above.push(entry);
    }
    for (const child of children.values()) visit(child, above);
    above.length = depth;
  };
  visit(root, []);
  return found;
}
