import { Refusal } from '../../refusal.ts';
import { clip, listed } from '../../text.ts';
import type { PlannedFile } from './files.ts';
import { labelled, type Reading } from './outline.ts';
import { pathFinder, pathsIn } from './paths.ts';
import { type Needs, testSubjects } from './subjects.ts';

/** The files of one task: `lead`, and the tests that joined it. */
export interface Group {
  lead: PlannedFile;
  files: PlannedFile[];
  after: PlannedFile[];
}

/** Two wide phases, or many requirements over many files, multiply into a plan far larger than its source. */
const MAX_LINKS = 100_000;

export function limitLinks(count: number, line: number): void {
  if (count <= MAX_LINKS) return;
  throw new Refusal(
    `Line ${line}: the tasks would name over 100,000 dependencies or requirements. Split the plan into several.`,
  );
}

export const phaseOf = ({ placings }: PlannedFile): number | undefined => placings.at(-1)?.phase;

function statedNeeds(reading: Reading, files: readonly PlannedFile[]): Needs {
  const find = pathFinder(files);
  const hasGraph = files.some(({ placings }) => placings.length > 0);
  if (!hasGraph && files.length > 1) {
    const line = reading.chapter('dependency graph')[0]?.heading.line ?? 1;
    reading.warn(line, "there is no Dependency Graph table, so the order comes from each file's Dependencies line.");
  }
  const needsOf = (file: PlannedFile): PlannedFile[] => {
    if (file.placings.length === 0) {
      const problem = `${file.path} is not in the Dependency Graph, so only its Dependencies line orders it.`;
      if (hasGraph && file.rows.length > 0) reading.warn(file.line, problem);
      const paths = pathsIn(labelled(file.rows, 'dependencies'));
      // This line also names packages and symbols, so only what looks like a path is missed.
      return resolve(
        file,
        file.line,
        paths.filter((path) => find(path) || /^\S+\/[^\s/]+\.\w+$/.test(path.slice(-500))),
      );
    }
    return file.placings.flatMap(({ line, dependsOn }) => resolve(file, line, pathsIn(dependsOn)));
  };
  const resolve = (file: PlannedFile, line: number, paths: string[]): PlannedFile[] => {
    const unknown = paths.filter((path) => !find(path)).map((path) => `"${clip(path, 200)}"`);
    if (unknown.length > 0) {
      const problem = `${file.path} depends on ${listed(unknown)}, which matches no one file of the plan`;
      reading.warn(line, `${problem} and is left out. Check the order of its task.`);
    }
    return paths.flatMap((path) => find(path) ?? []).filter((need) => need !== file);
  };
  return new Map(files.map((file) => [file, new Set(needsOf(file))]));
}

/**
 * A file that names no other waits for all earlier phases: plans put a deletion last with only a dash beside it.
 * It does not wait for tests that go with their code, which may come later.
 */
function addPhases(needs: Needs, tests: ReadonlyMap<PlannedFile, unknown>): void {
  const phases = new Map<number, PlannedFile[]>();
  for (const file of needs.keys()) {
    const phase = phaseOf(file);
    if (phase !== undefined && !phases.get(phase)?.push(file)) phases.set(phase, [file]);
  }
  const latest = new Set<PlannedFile>();
  let links = 0;
  for (const [, files] of [...phases].sort(([a], [b]) => a - b)) {
    for (const file of files) {
      if (needs.get(file)?.size === 0) needs.set(file, new Set(latest));
      links += needs.get(file)?.size ?? 0;
      limitLinks(links, file.line);
    }
    const awaited = files.filter((file) => !tests.has(file));
    for (const file of awaited) for (const need of needs.get(file) ?? []) latest.delete(need);
    for (const file of awaited) latest.add(file);
  }
}

/** Whether `from` needs `to` by way of a third file, which would then be both before and after the two. */
function needsThroughOthers(needs: Needs, from: PlannedFile, to: PlannedFile): boolean {
  const between = new Set(needs.get(from));
  between.delete(to);
  for (const file of between) {
    for (const need of needs.get(file) ?? []) if (need !== from) between.add(need);
    if (between.has(to)) return true;
  }
  return false;
}

function join(needs: Needs, test: PlannedFile, subject: PlannedFile): void {
  for (const need of needs.get(test) ?? []) needs.get(subject)?.add(need);
  needs.delete(test);
  for (const set of needs.values()) if (set.delete(test)) set.add(subject);
  needs.get(subject)?.delete(subject);
}

export function groupFiles(reading: Reading, files: readonly PlannedFile[]): Group[] {
  const needs = statedNeeds(reading, files);
  const subjects = testSubjects(files, needs);
  addPhases(needs, subjects);
  const members = new Map(files.map((file) => [file, [file]]));
  for (const [test, subject] of subjects) {
    if (needsThroughOthers(needs, test, subject) || needsThroughOthers(needs, subject, test)) {
      reading.warn(test.line, `${test.path} is a task of its own, since joining ${subject.path} would make a cycle.`);
      continue;
    }
    join(needs, test, subject);
    members.get(subject)?.push(test);
  }
  return [...needs].map(([lead, after]) => ({ lead, files: members.get(lead) ?? [], after: [...after] }));
}
