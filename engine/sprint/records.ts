import { git } from '../git/git.ts';
import { changedFiles, listBlobs, readFile, withEntries } from '../git/trees.ts';
import { LESSON_FOLDER } from '../lessons/lesson.ts';
import { lessonFile, type Pending, pendingLessons, withLesson } from '../lessons/store.ts';
import type { Task } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { listed } from '../text.ts';
import { CleanCheckout } from '../verify/checkout.ts';
import { commitBench } from '../verify/commit.ts';
import { scopeFailure } from '../verify/diff.ts';
import { failureLine } from '../verify/failure.ts';
import { prove } from '../verify/verify.ts';
import { mergedChecks } from './approval.ts';
import { CHANGELOG, nextVersion, withTasks } from './changelog.ts';
import { isMerged, type Sprint } from './state.ts';

export interface Records {
  /** The commit that was given, if there was nothing to add or it could not be added. */
  commit: string;
  /** Those that the commit holds. */
  lessons: Pending[];
  notes: string[];
  version?: string;
}

const mergedTasks = (sprint: Sprint): Task[] =>
  sprint.plan.tasks.filter(({ id, merges }) => !merges && isMerged(sprint, id));

async function suggestVersion(
  { repo }: Project,
  sprint: Sprint,
  commit: string,
  changelog: string,
): Promise<string | undefined> {
  const tags = (await git(repo.home, ['tag', '--merged', commit])).split('\n');
  const released = [...changelog.matchAll(/^#{1,2}\s+\[?(v?[\d.]+\d)/gm)].map(([, version = '']) => version);
  const declared = /"version"\s*:\s*"([^"]+)"/.exec(await readFile(repo, commit, 'package.json'))?.[1] ?? '';
  return nextVersion([...tags, ...released, declared], mergedTasks(sprint));
}

async function commitFiles(
  project: Project,
  sprint: Sprint,
  base: string,
  files: Map<string, string>,
): Promise<string | { refused: string }> {
  const { repo } = project;
  const blobs = new Map<string, string>();
  for (const [file, input] of files)
    blobs.set(file, `100644 ${await git(repo.home, ['hash-object', '-w', '--stdin'], { input })}`);
  const checkout = new CleanCheckout(project, sprint);
  const bench = await checkout.bench(base, 'closing', project.signal, await withEntries(repo, base, blobs));
  const unmade = await commitBench(checkout, bench, `chore: Close sprint ${sprint.number}`);
  const { commit } = bench;
  const failure =
    unmade ??
    scopeFailure([...files.keys()], await changedFiles(repo, base, commit)) ??
    (await prove(checkout, bench, mergedChecks(sprint)));
  return failure ? { refused: failureLine(failure) } : commit;
}

/** Adds the records on top of the verified `base`. They never keep a sprint from closing. Needs the sprint lock. */
export async function addRecords(project: Project, sprint: Sprint, base: string, tip: string): Promise<Records> {
  const { repo } = project;
  const files = new Map<string, string>();
  const tree = await listBlobs(repo, base);
  const name = tree.find(({ file, isPlain }) => isPlain && CHANGELOG.test(file))?.file;
  const changelog = name ? await readFile(repo, base, name) : '';
  const version = await suggestVersion(project, sprint, base, changelog);
  // A task that wrote the changelog knew better what to say. Text that is not UTF-8 would not survive being rewritten.
  const isKeptByHand = name && (await changedFiles(repo, sprint.base, tip)).includes(name);
  const updated =
    name && !isKeptByHand && !/[\ufffd\0]/.test(changelog) ? withTasks(changelog, mergedTasks(sprint)) : changelog;
  if (name && updated !== changelog) files.set(name, updated);

  const isTaken = (name: string): boolean => tree.some(({ file }) => `${name}/`.startsWith(`${file}/`));
  const { decision } = sprint;
  if (decision && !isTaken(decision.file)) files.set(decision.file, decision.text);
  const lessons = isTaken(LESSON_FOLDER) ? [] : await pendingLessons(project, 'files');
  for (const lesson of lessons) {
    const existing = await readFile(repo, base, lessonFile(lesson.title));
    if (withLesson(existing, lesson) !== existing) files.set(lessonFile(lesson.title), withLesson(existing, lesson));
  }
  if (files.size === 0) return { commit: base, lessons, notes: [], version };

  project.report('Verifying the closing commit');
  const commit = await commitFiles(project, sprint, base, files);
  const names = listed([...files.keys()]);
  if (typeof commit === 'string') return { commit, lessons, notes: [`Updated ${names}.`], version };
  return {
    commit: base,
    lessons: [],
    notes: [
      `Left ${names} as before, because that commit failed (${commit.refused}) Any lesson waits for the next sprint.`,
    ],
    version,
  };
}
