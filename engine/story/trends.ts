// What sprints have in common: how often work merges at once, how it fails, and where it collides.
import { masked } from '../secrets.ts';
import { clip, counted, lines, listed, oneLine, printable } from '../text.ts';
import type { FailureKind } from '../verify/failure.ts';
import type { Story } from './story.ts';

export interface FirstAttempts {
  /** The tasks whose first attempt has had its verdict, whether or not they ever merged. */
  judged: number;
  merged: number;
  rate: number | null;
}

export interface Trends {
  firstAttempts: FirstAttempts;
  failures: { kind: FailureKind; count: number; latest: string }[];
  conflicts: { file: string; count: number }[];
}

const MOST_FILES = 10;

export function firstAttemptsOf(stories: readonly Story[]): FirstAttempts {
  const outcomes = stories.flatMap(({ stints }) =>
    stints.flatMap(({ attempt, outcome }) => (attempt === 1 ? [outcome] : [])),
  );
  const merged = outcomes.filter((outcome) => outcome === 'merged').length;
  const judged = merged + outcomes.filter((outcome) => outcome === 'rejected').length;
  return { judged, merged, rate: judged > 0 ? merged / judged : null };
}

function commonest<Key>(keys: readonly Key[]): [Key, number][] {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a);
}

export function trendsOf(stories: readonly Story[]): Trends {
  const failures = stories.flatMap(({ stints }) => stints.flatMap(({ failure }) => failure ?? []));
  const latest = new Map(failures.map(({ kind, message }) => [kind, message]));
  const files = stories.flatMap(({ conflicts }) => conflicts.flatMap(({ files }) => files));
  return {
    firstAttempts: firstAttemptsOf(stories),
    failures: commonest(failures.map(({ kind }) => kind)).map(([kind, count]) => ({
      kind,
      count,
      latest: latest.get(kind) ?? '',
    })),
    conflicts: commonest(files)
      .slice(0, MOST_FILES)
      .map(([file, count]) => ({ file, count })),
  };
}

/** For a planner: three lines at most, and none if no work has been judged. */
export function trendsText({ firstAttempts: { judged, merged }, failures, conflicts }: Trends): string {
  if (judged === 0) return '';
  const kinds = failures.slice(0, 3).map(({ kind, count }) => `${kind} (${count})`);
  const files = conflicts
    .slice(0, 5)
    .map(({ file, count }) => `${clip(printable(oneLine(masked(file))), 100)} (${count})`);
  return lines(
    `${merged} of ${counted(judged, 'task')} merged at the first attempt.`,
    kinds.length > 0 && `The commonest failures: ${listed(kinds)}.`,
    files.length > 0 && `The files that conflict most: ${listed(files)}.`,
  );
}
