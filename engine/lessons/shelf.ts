// Every lesson that a repository has, from its wiki, its files and Paceline's state, with a copy kept on disk.
import path from 'node:path';
import { listBlobs, readFile } from '../git/trees.ts';
import { readJson, writeJson } from '../journal/atomic-file.ts';
import type { Project } from '../project.ts';
import { explain } from '../refusal.ts';
import { digest } from '../text.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { isLessonTitle, LESSON_FOLDER, type Lesson, parseLesson } from './lesson.ts';
import { pendingLessons } from './store.ts';

export interface Shelved {
  /** Where it is: `wiki:TITLE`, `file:PATH` or `new:TITLE`. */
  key: string;
  version: string;
  lesson: Lesson;
}

interface Listing {
  key: string;
  version: string;
  read(): Promise<string | undefined>;
}

const AT_ONCE = 4;

export class Shelf {
  private known?: Map<string, Shelved>;

  constructor(private readonly project: Project) {}

  /** Reads only the lessons whose version has changed. Without `online`, the wiki's are as they were last seen. */
  async load(online: boolean): Promise<{ lessons: Shelved[]; trouble?: string }> {
    const file = path.join(this.project.stateDir, 'lessons', 'copy.json');
    this.known ??= new Map(
      ((await readJson<Shelved[]>(file).catch(() => undefined)) ?? []).map((each) => [each.key, each]),
    );
    const { known } = this;
    const before = [...known.values()];
    let trouble: string | undefined;
    if (online)
      trouble = await this.inWiki()
        .then((listed) => this.update(known, 'wiki:', listed))
        .then(() => undefined, explain);
    await this.update(known, 'file:', await this.inFiles());
    await this.update(known, 'new:', await this.inState());
    const all = [...known.values()];
    if (all.length !== before.length || all.some((each, index) => each !== before[index])) await writeJson(file, all);
    // A lesson that is on its way somewhere is newer than the one of that title which is there.
    const isNew = ({ key }: Shelved): boolean => key.startsWith('new:');
    const renewed = new Set(all.filter(isNew).map(({ lesson }) => lesson.title));
    return { lessons: all.filter((each) => isNew(each) || !renewed.has(each.lesson.title)), trouble };
  }

  private async update(known: Map<string, Shelved>, source: string, listed: Listing[]): Promise<void> {
    const keys = new Set(listed.map(({ key }) => key));
    for (const key of known.keys()) if (key.startsWith(source) && !keys.has(key)) known.delete(key);
    const changed = listed.filter(({ key, version }) => !version || known.get(key)?.version !== version);
    const take = async ({ key, version, read }: Listing): Promise<void> => {
      const text = await read();
      if (text === undefined) return;
      const name = key.slice(source.length);
      known.set(key, {
        key,
        version,
        lesson: { ...parseLesson(text, name), ...(source === 'wiki:' && { title: name }) },
      });
    };
    for (let start = 0; start < changed.length; start += AT_ONCE)
      await Promise.all(changed.slice(start, start + AT_ONCE).map(take));
  }

  private async inWiki(): Promise<Listing[]> {
    const wiki = await (await openTracker(this.project, trackerConfig(this.project))).wiki();
    const pages = ((await wiki?.listPages()) ?? []).filter(({ title }) => isLessonTitle(title));
    return pages.map(({ title, version }) => ({
      key: `wiki:${title}`,
      version,
      read: async () => (await wiki?.getPage(title))?.text,
    }));
  }

  private async inFiles(): Promise<Listing[]> {
    const repo = { ...this.project.repo, home: this.project.repo.checkout };
    const blobs = await listBlobs(repo, 'HEAD', LESSON_FOLDER).catch(() => []);
    return blobs
      .filter(({ file }) => file.endsWith('.md'))
      .map(({ file, blob }) => ({ key: `file:${file}`, version: blob, read: () => readFile(repo, 'HEAD', file) }));
  }

  private async inState(): Promise<Listing[]> {
    const pending = [...(await pendingLessons(this.project, 'wiki')), ...(await pendingLessons(this.project, 'files'))];
    return pending.map(({ title, text }) => ({ key: `new:${title}`, version: digest(text), read: async () => text }));
  }
}
