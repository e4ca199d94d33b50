import { paced } from '../process/pace.ts';
import { type Companion, learnCompanions } from './companions.ts';
import type { Commit } from './log.ts';
import { fileNames, mentionedFiles } from './mentions.ts';
import { indexBy, toSamples } from './samples.ts';
import { learnVocabulary } from './vocabulary.ts';

export interface History {
  /** Files that nearly always change with `file`; a map lookup, as it is called for thousands of files. */
  companions(file: string): Companion[];
  /**
   * Files that work described by `text` will probably change, likeliest first; empty when nothing points anywhere.
   * A path named in the text counts.
   */
  likelyFiles(text: string, most?: number): string[];
}

/** An issue may end in a pasted log, which would be slow to read and point everywhere. */
const LONGEST_TEXT = 5000;

/** From `commits`, newest first, about the files at `paths`. It depends on nothing else, and is async only to pause. */
export async function learn(commits: readonly Commit[], paths: readonly string[]): Promise<History> {
  const existing = new Set<string>();
  await paced(paths, (file) => existing.add(file));
  const samples = await toSamples(commits, existing);
  const companionsByFile = await learnCompanions(samples);
  const suggestedFiles = await learnVocabulary(samples, existing);
  const byName = await indexBy(existing, fileNames);
  const companions = (file: string): Companion[] => companionsByFile.get(file) ?? [];
  return {
    companions,
    likelyFiles(text: string, most = 5): string[] {
      const start = text.slice(0, LONGEST_TEXT);
      const found = [...mentionedFiles(start, existing, byName), ...suggestedFiles(start)];
      const implied = found.flatMap(companions).map(({ file }) => file);
      return [...new Set([...found, ...implied])].slice(0, most);
    },
  };
}
