import { normalizePattern } from '../plan/scope.ts';
import { lines, oneLine, paragraphs } from '../text.ts';
import { sections } from '../trackers/formats/markdown.ts';

export interface Lesson {
  title: string;
  context: string;
  problem: string;
  solution: string;
  prevention: string;
  tags: string[];
  files: string[];
}

/** Where a repository keeps its lessons when its tracker has no wiki. */
export const LESSON_FOLDER = 'docs/lessons';

export const isLessonTitle = (title: string): boolean => /^\s*(sprint[ -]\d+ *[-–—:]|lessons?\b)/i.test(title);

export function lessonText(
  { title, context, problem, solution, prevention, tags, files }: Lesson,
  date: string,
): string {
  // A heading within a part would end it.
  const part = (heading: string, text: string): string =>
    `## ${heading}\n${text.replace(/^## /gm, '### ').trim() || 'Not recorded.'}`;
  const metadata = lines(
    `- **Date:** ${date}`,
    files.length > 0 && `- **Files:** ${files.map((file) => `\`${file}\``).join(', ')}`,
  );
  return `${paragraphs(
    `# ${title}`,
    part('Metadata', metadata),
    part('Context', context),
    part('Problem', problem),
    part('Solution', solution),
    part('Prevention', prevention),
    part('Tags', tags.map((tag) => `\`${tag}\``).join(', ')),
  )}\n`;
}

/** Reads a lesson as people leave one: in any letter case, with parts missing, or as plain prose. */
export function parseLesson(text: string, name: string): Lesson {
  const parts = sections(text);
  const part = (heading: string): string => (parts.get(heading) ?? '').replace(/^Not recorded\.$/, '');
  const mentioned = [...text.matchAll(/`([^`\s]{1,200})`/g)]
    .map(([, word = '']) => word)
    .filter((word) => /\/|\.[a-z]\w*$/i.test(word));
  const listed =
    /\*\*files:?\*\*:?(.*)/i
      .exec(part('metadata'))?.[1]
      ?.split(',')
      .map((file) => file.replaceAll('`', '').trim()) ?? [];
  return {
    title: oneLine(/^# +(.*)/m.exec(text)?.[1] ?? name),
    context: part('context'),
    problem: part('problem') || (parts.size === 0 ? text.trim() : ''),
    solution: part('solution'),
    prevention: part('prevention'),
    tags:
      part('tags')
        .toLowerCase()
        .match(/[\p{L}\p{N}][\p{L}\p{N}+._/-]*/gu) ?? [],
    files: [...new Set([...listed, ...mentioned].filter(Boolean).map(normalizePattern))].slice(0, 100),
  };
}
