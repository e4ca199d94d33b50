import { setImmediate as breathe } from 'node:timers/promises';
import MiniSearch from 'minisearch';
import { Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { clip, lines, oneLine } from '../text.ts';
import { asData } from '../trackers/formats/markdown.ts';
import { stem, tokenize } from '../words.ts';
import type { Lesson } from './lesson.ts';
import { Shelf, type Shelved } from './shelf.ts';

export interface Query {
  text?: string;
  tags?: string[];
  files?: string[];
}

/** Searches that follow within this time share one look at the wiki. */
const FRESH_MS = 1000;

class Library {
  private readonly shelf: Shelf;
  private readonly entries = new Map<string, Shelved & { scope: Scope }>();
  private readonly index = new MiniSearch({
    idField: 'key',
    fields: ['title', 'tags', 'text'],
    tokenize,
    processTerm: stem,
  });
  private indexed = new Map<string, string>();
  private turn: Promise<unknown> = Promise.resolve();
  private lookedAt = 0;
  trouble?: string;

  constructor(project: Project) {
    this.shelf = new Shelf(project);
  }

  age(): void {
    this.lookedAt = 0;
  }

  refresh(online: boolean): Promise<void> {
    const work = this.turn.then(async () => {
      if (Date.now() - this.lookedAt < FRESH_MS) return;
      const { lessons, trouble } = await this.shelf.load(online);
      const old = new Map(this.entries);
      this.entries.clear();
      for (const each of lessons) {
        const known = old.get(each.key);
        this.entries.set(
          each.key,
          known?.lesson === each.lesson ? known : { ...each, scope: new Scope(each.lesson.files) },
        );
      }
      if (!online) return;
      await this.reindex();
      Object.assign(this, { trouble, lookedAt: Date.now() });
    });
    this.turn = work.catch(() => {});
    return work;
  }

  /** A match of the words counts for up to 1, and each shared tag or file for a half or 1 more. */
  rank({ text = '', tags = [], files = [] }: Query, most: number): Lesson[] {
    const hits = this.index.search(text, { boost: { title: 3, tags: 2 } });
    const scores = new Map<string, number>(hits.map(({ id, score }) => [id, score / (hits[0]?.score ?? 1)]));
    const wantedTags = tags.map((tag) => tag.toLowerCase());
    const wantedFiles = files.map((file) => new Scope([file]));
    const scored = [...this.entries.values()].map(({ key, lesson, scope }) => {
      const shared =
        lesson.tags.filter((tag) => wantedTags.includes(tag)).length / 2 +
        wantedFiles.filter((file) => file.overlaps(scope)).length;
      return { lesson, score: (scores.get(key) ?? 0) + shared };
    });
    return scored
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .slice(0, most)
      .map(({ lesson }) => lesson);
  }

  /** In small steps, since the server has hooks to answer meanwhile. */
  private async reindex(): Promise<void> {
    for (const [key, version] of this.indexed) if (this.entries.get(key)?.version !== version) this.index.discard(key);
    let added = 0;
    for (const { key, lesson } of this.entries.values()) {
      if (this.index.has(key)) continue;
      const { title, tags, context, problem, solution, prevention } = lesson;
      this.index.add({
        key,
        title,
        tags: tags.join(' '),
        text: [context, problem, solution, prevention].join(' ').slice(0, 20_000),
      });
      if (++added % 10 === 0) await breathe();
    }
    this.indexed = new Map([...this.entries].map(([key, { version }]) => [key, version]));
  }
}

const libraries = new WeakMap<Project, Library>();

function libraryOf(project: Project): Library {
  const library = libraries.get(project) ?? new Library(project);
  libraries.set(project, library);
  return library;
}

/** Makes the next search look again. */
export const lessonsChanged = (project: Project): void => libraryOf(project).age();

/** If the wiki cannot be reached, its lessons are searched as they were last seen, and `trouble` says why. */
export async function searchLessons(
  project: Project,
  query: Query,
  most: number,
): Promise<{ lessons: Lesson[]; trouble?: string }> {
  const library = libraryOf(project);
  await library.refresh(true);
  return { lessons: library.rank(query, most), trouble: library.trouble };
}

/** For a brief, which must never wait for a tracker. */
export async function lessonsAbout(project: Project, files: string[]): Promise<Lesson[]> {
  const library = new Library(project);
  await library.refresh(false).catch(() => {});
  return library.rank({ files }, 3);
}

export function lessonsText(lessons: readonly Lesson[]): string {
  const part = (label: string, text: string): string => text && `${label}: ${clip(oneLine(text), 400)}`;
  const texts = lessons.map(({ title, problem, solution, prevention }) =>
    lines(title, part('Problem', problem), part('Solution', solution), part('Prevention', prevention)),
  );
  return texts.length > 0 ? asData('Lessons from earlier sprints', texts.join('\n\n')) : '';
}
