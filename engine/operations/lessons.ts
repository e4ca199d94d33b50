import { objectOf } from '../input/schema.ts';
import { isLessonTitle, type Lesson } from '../lessons/lesson.ts';
import { lessonsChanged, lessonsText, searchLessons as search } from '../lessons/search.ts';
import { lessonDestination, lessonFile, saveLesson } from '../lessons/store.ts';
import { normalizePattern, patternProblem } from '../plan/scope.ts';
import { Misuse } from '../refusal.ts';
import { lines, oneLine } from '../text.ts';
import { milestoneTitle } from '../trackers/formats/sprint.ts';
import { mirror, queuedWrites } from '../trackers/mirror/mirror.ts';
import { define } from './operation.ts';
import { done, NAME, NAMES } from './tracker-access.ts';

const PART = { type: 'string', maxLength: 10_000 } as const;
const paths = (files: readonly string[]): string[] =>
  files.map(normalizePattern).filter((file) => !patternProblem(file));

export const searchLessons = define<{ query?: string; tags?: string[]; files?: string[]; limit?: number }>({
  name: 'search_lessons',
  description: 'Find what earlier sprints learnt, by words, tags and the files to be touched',
  input: objectOf({ query: PART, tags: NAMES, files: NAMES, limit: { type: 'integer', minimum: 1, maximum: 20 } }),
  async run(call, { query, tags, files = [], limit = 5 }) {
    if (!query && !tags?.length && files.length === 0) throw new Misuse('Give a query, tags or files.');
    const project = await call.project();
    // The search takes any refusal for trouble with the wiki, and would write its copy beside a journal that is too new.
    project.findSprint();
    const { lessons, trouble } = await search(project, { text: query, tags, files: paths(files) }, limit);
    return done(
      lines(
        lessonsText(lessons) || 'No lesson matches.',
        trouble && `The wiki's lessons are as they were last seen. ${trouble}`,
      ),
    );
  },
});

export const createLesson = define<Partial<Lesson> & Pick<Lesson, 'title' | 'problem'>>({
  name: 'create_lesson',
  description: 'Record a lesson for later sprints. The same title again replaces it',
  input: objectOf(
    {
      title: { ...NAME, maxLength: 220 },
      context: PART,
      problem: PART,
      solution: PART,
      prevention: PART,
      tags: NAMES,
      files: NAMES,
    },
    ['title', 'problem'],
  ),
  async run(call, input) {
    const project = await call.project();
    const sprint = project.journal.read().latest();
    const typed = oneLine(input.title);
    const title = isLessonTitle(typed) ? typed : sprint ? milestoneTitle(sprint.number, typed) : `Lesson - ${typed}`;
    const lesson = {
      context: '',
      solution: '',
      prevention: '',
      tags: [],
      ...input,
      title,
      files: paths(input.files ?? []),
    };
    const to = await lessonDestination(project);
    await saveLesson(project, lesson, to, new Date().toISOString().slice(0, 10));
    if (sprint) await project.record(sprint, [{ type: 'lesson-written', title }]);
    lessonsChanged(project);
    if (to === 'files')
      return done(
        `Recorded "${title}". It can be found from now on, and is committed as ${lessonFile(title)} when a sprint next closes.`,
      );
    await mirror(project, 5);
    return done(`Recorded "${title}". It is ${queuedWrites(project) > 0 ? 'queued for' : 'in'} the wiki.`);
  },
});
