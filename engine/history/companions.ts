import { paced } from '../process/pace.ts';
import { indexBy, type Sample, tally, weightOf } from './samples.ts';

export interface Companion {
  file: string;
  /** Commits that changed both, of those that changed the given file (plain counts, for a message). */
  together: number;
  of: number;
}

/** A companion is shown as a warning, so a few coincidences must not make one. */
const LEAST_COMMITS = 4;
const LEAST_SHARE = 0.8;

function companionsOf(given: string, samples: readonly Sample[]): Companion[] {
  const needed = LEAST_SHARE * weightOf(samples);
  return [...tally(samples)]
    .filter(([file, { count, weight }]) => file !== given && count >= LEAST_COMMITS && weight >= needed)
    .sort(([, a], [, b]) => b.weight - a.weight)
    .map(([file, { count }]) => ({ file, together: count, of: samples.length }));
}

export async function learnCompanions(samples: readonly Sample[]): Promise<Map<string, Companion[]>> {
  const companions = new Map<string, Companion[]>();
  await paced(await indexBy(samples, ({ files }) => files), ([file, own]) => {
    companions.set(file, companionsOf(file, own));
  });
  return companions;
}
