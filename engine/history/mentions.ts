import path from 'node:path';

const LONGEST_PATH_WORDS = 4;
const OPENING = /^(?:['"([{<*]|\.\/)+/;
const CLOSING = /(?::\d+|#L\d+|'s|['")\]}>*.,:;!?]){1,6}$/;

/** Each run of a few words, bare and without the punctuation around it, since a path may hold spaces or brackets. */
function* phrases(text: string): Generator<string> {
  const words = text.split(/[\s`]+|\]\(/).filter((word) => word.length < 300);
  for (let start = 0; start < words.length; start++) {
    for (let length = 1; length <= LONGEST_PATH_WORDS; length++) {
      const phrase = words.slice(start, start + length).join(' ');
      yield phrase;
      yield phrase.replace(OPENING, '').replace(CLOSING, '');
    }
  }
}

/** Without an extension, a name is too likely to be an ordinary word. */
export const fileNames = (file: string): string[] => (path.posix.extname(file) ? [path.posix.basename(file)] : []);

/** The files that `text` names: by their path, or by a name that only one file has. */
export function mentionedFiles(
  text: string,
  existing: ReadonlySet<string>,
  byName: ReadonlyMap<string, string[]>,
): string[] {
  return [...new Set(phrases(text))].flatMap((phrase) => {
    const files = existing.has(phrase) ? [phrase] : (byName.get(phrase) ?? []);
    return files.length === 1 ? files : [];
  });
}
