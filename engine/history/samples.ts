import { paced } from '../process/pace.ts';
import type { Commit } from './log.ts';

/** A commit as evidence about today's files. */
export interface Sample {
  subject: string;
  /** Those that still exist, by their present names. */
  files: string[];
  /** 1 for the newest, and less with age. */
  weight: number;
}

/** A commit of more files is a reformatting, a move or an import, and says nothing about what belongs together. */
export const SWEEPING = 30;
/** In commits rather than days, so that a project that has rested forgets nothing. */
const HALF_LIFE = 150;

/** The commits and the result both run from the newest to the oldest. */
export async function toSamples(commits: readonly Commit[], existing: ReadonlySet<string>): Promise<Sample[]> {
  const renamed = new Map<string, string>();
  const today = (file: string): string => renamed.get(file) ?? file;
  const samples: Sample[] = [];
  await paced(commits, ({ subject, changes }) => {
    // A file that moves leaves its companions alone, which must not count against them.
    const edits = changes.length > SWEEPING ? [] : changes.filter(({ from }) => !from);
    const files = [...new Set(edits.map(({ file }) => today(file)))].filter((file) => existing.has(file));
    if (files.length > 0) samples.push({ subject, files, weight: 0.5 ** (samples.length / HALF_LIFE) });
    for (const { file, from } of changes) if (from) renamed.set(from, today(file));
  });
  return samples;
}

export const weightOf = (samples: readonly Sample[]): number => samples.reduce((sum, { weight }) => sum + weight, 0);

/** The items that have each key, in their order. */
export async function indexBy<T>(items: Iterable<T>, keysOf: (item: T) => Iterable<string>): Promise<Map<string, T[]>> {
  const index = new Map<string, T[]>();
  await paced(items, (item) => {
    for (const key of keysOf(item)) {
      const known = index.get(key);
      if (known) known.push(item);
      else index.set(key, [item]);
    }
  });
  return index;
}

/** For each file, the samples among these that changed it: how many, and their weight. */
export function tally(samples: readonly Sample[]): Map<string, { count: number; weight: number }> {
  const totals = new Map<string, { count: number; weight: number }>();
  for (const { files, weight } of samples) {
    for (const file of files) {
      const total = totals.get(file) ?? { count: 0, weight: 0 };
      total.count += 1;
      total.weight += weight;
      totals.set(file, total);
    }
  }
  return totals;
}
