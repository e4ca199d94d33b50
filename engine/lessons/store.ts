// A lesson is first written here, in Paceline's state, so that nothing can lose it. From there it goes to the wiki
// or, with none, into the closing commit of a sprint.
import fs from 'node:fs';
import path from 'node:path';
import { readJson, writeJson } from '../journal/atomic-file.ts';
import type { Project } from '../project.ts';
import { digest, slug } from '../text.ts';
import { withOwned } from '../trackers/formats/owned-text.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { hasStatus } from '../trackers/tracker.ts';
import { LESSON_FOLDER, type Lesson, lessonText } from './lesson.ts';

type Destination = 'wiki' | 'files';

export interface Pending {
  title: string;
  text: string;
}

const folder = ({ stateDir }: Project, to: Destination): string => path.join(stateDir, 'lessons', `for-${to}`);
const nameOf = (title: string): string => `${slug(title, 'lesson')}-${digest(title).slice(0, 4)}`;

function pendingFiles(project: Project, to: Destination): string[] {
  const dir = folder(project, to);
  return fs.existsSync(dir)
    ? fs.readdirSync(dir).flatMap((name) => (name.endsWith('.json') ? [path.join(dir, name)] : []))
    : [];
}

export const lessonFile = (title: string): string => `${LESSON_FOLDER}/${nameOf(title)}.md`;
export const unpublishedLessons = (project: Project): number => pendingFiles(project, 'wiki').length;

/** What a page or file holds once the lesson is in it. What people have written there stays. */
export const withLesson = (existing: string, { text }: Pending): string =>
  `${withOwned(existing, 'lesson', text.trimEnd()).trimEnd()}\n`;

export async function pendingLessons(project: Project, to: Destination): Promise<Pending[]> {
  const stored = await Promise.all(pendingFiles(project, to).map((file) => readJson<Pending>(file)));
  return stored.flatMap((lesson) => lesson ?? []);
}

function keep(project: Project, to: Destination, { title, text }: Pending): Promise<void> {
  return writeJson(path.join(folder(project, to), `${nameOf(title)}.json`), { format: 1, title, text });
}

/** Unless it has been written anew meanwhile. */
export async function forget(project: Project, to: Destination, { title, text }: Pending): Promise<void> {
  const file = path.join(folder(project, to), `${nameOf(title)}.json`);
  if ((await readJson<Pending>(file))?.text === text) fs.rmSync(file, { force: true });
}

/** A tracker that cannot be reached is taken to have a wiki. If it turns out to have none, the lesson moves on. */
export async function lessonDestination(project: Project): Promise<Destination> {
  const config = trackerConfig(project);
  if (config.kind === 'local' || !config.wiki) return 'files';
  const wiki = await openTracker(project, config)
    .then((tracker) => tracker.wiki())
    .catch(() => true);
  return wiki ? 'wiki' : 'files';
}

/** Writing a title again replaces that lesson. */
export async function saveLesson(project: Project, lesson: Lesson, to: Destination, date: string): Promise<void> {
  await keep(project, to, { title: lesson.title, text: lessonText(lesson, date) });
}

export async function publishLessons(project: Project): Promise<void> {
  const config = trackerConfig(project);
  const wiki = config.kind === 'local' ? undefined : await (await openTracker(project, config)).wiki();
  for (const lesson of await pendingLessons(project, 'wiki')) {
    const existing = (await wiki?.getPage(lesson.title))?.text ?? '';
    const text = withLesson(existing, lesson);
    const unlessUnwritable = (error: unknown): Promise<void> =>
      hasStatus(error, 413) ? keep(project, 'files', lesson) : Promise.reject(error);
    if (!wiki) await keep(project, 'files', lesson);
    else if (text !== existing) await wiki.putPage({ title: lesson.title, text }).catch(unlessUnwritable);
    await forget(project, 'wiki', lesson);
  }
}
