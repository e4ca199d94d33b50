import path from 'node:path';
import { stem, tokenize } from '../words.ts';
import { indexBy, type Sample, tally, weightOf } from './samples.ts';

type Clue = [file: string, chance: number];

/** Imagined commits that used a word and changed nothing, so that a word seen once proves little. */
const DOUBT = 2;
/** The chance that a word in a file's name means that file. Files with the same word share it. */
const NAME_CHANCE = 0.5;
/** The weight of a file that no commit changed, when it shares a word with others. */
const IDLE_WEIGHT = 0.5;
/** A word in more names than this, such as "index", tells none apart. */
const MOST_NAMESAKES = 50;
const LEAST_CHANCE = 0.3;
const LEAST_SHARE_OF_BEST = 0.5;

/** A bare number is a version or a ticket, and will not come again. */
function termsOf(text: string): Set<string> {
  return new Set(tokenize(text).flatMap((word) => (/\p{L}/u.test(word) && stem(word)) || []));
}

/** Takes the clues as independent, and keeps the files that stand out. */
function likeliest(clues: readonly Clue[]): string[] {
  const chances = new Map<string, number>();
  for (const [file, chance] of clues) chances.set(file, 1 - (1 - (chances.get(file) ?? 0)) * (1 - chance));
  const ranked = [...chances].filter(([, chance]) => chance >= LEAST_CHANCE).sort(([, a], [, b]) => b - a);
  const least = LEAST_SHARE_OF_BEST * (ranked[0]?.[1] ?? 0);
  return ranked.filter(([, chance]) => chance >= least).map(([file]) => file);
}

/** Gives the files that a text's words point to, likeliest first. */
export async function learnVocabulary(
  samples: readonly Sample[],
  existing: ReadonlySet<string>,
): Promise<(text: string) => string[]> {
  const bySubject = await indexBy(samples, ({ subject }) => termsOf(subject));
  const byName = await indexBy(existing, (file) => termsOf(path.posix.parse(file).name));
  const totals = tally(samples);
  const everything = weightOf(samples) + DOUBT;
  const activity = (file: string): number => totals.get(file)?.weight ?? 0;

  /** Only the excess over a file's usual rate counts, or "fix" would point to whatever changes most. */
  function fromSubjects(term: string): Clue[] {
    const uses = bySubject.get(term) ?? [];
    const used = weightOf(uses) + DOUBT;
    return [...tally(uses)].map(([file, { weight }]) => {
      const usual = activity(file) / everything;
      return [file, Math.max(0, weight / used - usual) / (1 - usual)];
    });
  }

  function fromNames(term: string): Clue[] {
    const files = byName.get(term) ?? [];
    if (files.length > MOST_NAMESAKES) return [];
    const shared = files.reduce((sum, file) => sum + activity(file) + IDLE_WEIGHT, 0);
    return files.map((file) => [file, (NAME_CHANCE * (activity(file) + IDLE_WEIGHT)) / shared]);
  }

  return (text) => likeliest([...termsOf(text)].flatMap((term) => [...fromSubjects(term), ...fromNames(term)]));
}
