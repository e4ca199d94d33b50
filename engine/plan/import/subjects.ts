import { posix } from 'node:path';
import { isTestFile } from '../../files/kinds.ts';
import type { PlannedFile } from './files.ts';
import { labelled } from './outline.ts';
import { pathFinder, pathsIn } from './paths.ts';

export type Needs = Map<PlannedFile, Set<PlannedFile>>;

export const isDocument = (path: string): boolean => /\.(mdx?|rst|adoc)$/i.test(path);
const isTestable = ({ path }: PlannedFile): boolean => !isTestFile(path) && !isDocument(path);

function stemOf(path: string): string {
  const [name = ''] = posix.basename(path).split(/(?<!^)\./);
  const bare = isTestFile(path) ? name.replace(/^test[_-]|[_-](tests?|spec)$|(?<=.)(Tests?|Spec)$/g, '') : name;
  return bare.toLowerCase().replace(/[_-]/g, '');
}

const wordsOf = (path: string): string[] => path.toLowerCase().split(/[/.]/);

/** Of several files with the test's name, the one that the graph links to it, or else whose path is most like its. */
function closest(test: PlannedFile, namesakes: readonly PlannedFile[], needs: Needs): PlannedFile | undefined {
  const words = new Set(wordsOf(test.path));
  const [first, second] = namesakes
    .map((file) => {
      const linked = needs.get(test)?.has(file) || needs.get(file)?.has(test);
      const own = wordsOf(file.path);
      return { file, score: Number(Boolean(linked)) + own.filter((word) => words.has(word)).length / own.length };
    })
    .sort((a, b) => b.score - a.score);
  return first?.score === second?.score ? undefined : first?.file;
}

/** The source file that each test is of: by name, by a section's `Test File`, or as the only one that it needs. */
export function testSubjects(files: readonly PlannedFile[], needs: Needs): Map<PlannedFile, PlannedFile> {
  const find = pathFinder(files);
  const byStem = new Map<string, PlannedFile[]>();
  const claimed = new Map<PlannedFile | undefined, PlannedFile>();
  for (const file of files.filter(isTestable)) {
    const stem = stemOf(file.path);
    if (!byStem.get(stem)?.push(file)) byStem.set(stem, [file]);
    for (const path of pathsIn(labelled(file.rows, 'test files?'))) claimed.set(find(path), file);
  }
  const needed = new Set([...needs.values()].flatMap((set) => [...set]));
  const subjects = new Map<PlannedFile, PlannedFile>();
  for (const test of files.filter(({ path }) => isTestFile(path))) {
    const used = [...(needs.get(test) ?? [])].filter(isTestable);
    const subject =
      closest(test, byStem.get(stemOf(test.path)) ?? [], needs) ??
      claimed.get(test) ??
      (used.length === 1 && !needed.has(test) ? used[0] : undefined);
    if (subject) subjects.set(test, subject);
  }
  return subjects;
}
