import { paragraphs } from '../../text.ts';
import { MAX_NOTES } from '../plan.ts';
import { IMPLEMENTATION, type Reading, type Section, textOf } from './outline.ts';
import { saysNothing } from './paths.ts';

const MOST_USEFUL = [
  /^(summary|overview)$/,
  /^(task|requirements|constraints|selected approach|fix strategy|implementation notes|ambiguities)$/,
  new RegExp(`^(${IMPLEMENTATION}|error analysis)$`),
  /^architect/,
  /^code context$/,
  /^external context$/,
];
const LEAST_USEFUL = /^(|files|dependency graph|exit criteria)$/;
const NARRATIVE = 'architectural narrative';

function rankOf(name: string, chapter: string): number {
  const rank = [name, chapter].map((each) => MOST_USEFUL.findIndex((kind) => kind.test(each))).find((at) => at >= 0);
  return rank ?? MOST_USEFUL.length + Number(LEAST_USEFUL.test(chapter));
}

/** The parts that move as one: each `##` section, and each `###` of the narrative, where the decisions are. */
function topics(sections: readonly Section[]): Section[][] {
  const found: Section[][] = [];
  for (const section of sections) {
    const opens = section.level === 2 || (section.level === 3 && section.chapter === NARRATIVE);
    if (opens || !found.at(-1)?.push(section)) found.push([section]);
  }
  return found;
}

/** All that no task or requirement took, with the most useful first. */
export function readNotes(reading: Reading): string {
  const left = (section: Section): string => textOf(section.rows.filter((row) => !reading.taken.has(row)));
  const parts = topics(reading.sections).flatMap(([first, ...rest]) => {
    if (!first) return [];
    const below = rest.map((section) => {
      const text = left(section);
      return !saysNothing(text) && paragraphs(!reading.taken.has(section.heading) && section.heading.text, text);
    });
    const body = paragraphs(left(first), ...below);
    if (saysNothing(body)) return [];
    const text = paragraphs(first.title && `## ${first.title}`, body);
    return { text, first, rank: rankOf(first.name, first.chapter) };
  });
  parts.sort((a, b) => a.rank - b.rank);
  const notes = parts.map(({ text }) => text).join('\n\n');
  let length = -2;
  for (const { text, first } of parts) {
    length += text.length + 2;
    if (length <= MAX_NOTES) continue;
    const [size, most] = [notes.length, MAX_NOTES].map((count) => count.toLocaleString('en-US'));
    const problem = `the notes have ${size} characters, and an executor gets the first ${most}`;
    const place = first.title ? `"${first.title}"` : 'the opening lines';
    reading.warn(
      first.heading.line,
      `${problem}, which end in ${place}. Move what a task needs to its file's section.`,
    );
    break;
  }
  return notes;
}
