// A lesson drafted from what the journal recorded. What the journal cannot know is left for the user to say.
import { filesOf } from '../sprint/approval.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import { clip, lines, listed, oneLine } from '../text.ts';
import { milestoneTitle } from '../trackers/formats/sprint.ts';
import type { Lesson } from './lesson.ts';

export interface Draft {
  lesson: Lesson;
  questions: string[];
}

const MOST = 20;

/** Undefined for a sprint in which nothing went wrong. */
export function draftLesson(sprint: Sprint): Draft | undefined {
  const { incidents, plan, number } = sprint;
  if (incidents.length === 0) return undefined;
  const troubled = plan.tasks.filter(({ id }) => incidents.some(({ task }) => task === id)).slice(0, MOST);
  const problems = new Set(
    incidents.map(
      ({ task, kind, message }) =>
        `- ${task ? `Task ${task}` : 'The sprint'} (${kind}): ${clip(oneLine(message), 300)}`,
    ),
  );
  const outcomes = troubled.map(({ id }) => {
    const { status, attempts, landing, guidance, widened } = progressOf(sprint, id);
    const help = [
      widened.length > 0 && `Its scope was widened to ${listed(widened)}.`,
      ...guidance.map((line) => `Guidance: ${line}`),
      landing?.summary,
    ];
    return clip(
      oneLine(
        lines(`- Task ${id} ${status === 'merged' ? `merged at attempt ${attempts}` : 'was not merged'}.`, ...help),
      ),
      600,
    );
  });
  const lesson: Lesson = {
    title: milestoneTitle(number, plan.title),
    context: `The sprint's tasks: ${listed(plan.tasks.map(({ title }) => title))}.`,
    problem: lines(...[...problems].slice(0, MOST)),
    solution: lines(...outcomes),
    prevention: '',
    tags: [...new Set(incidents.map(({ kind }) => kind))],
    files: [...new Set(troubled.flatMap((task) => filesOf(sprint, task)))].slice(0, 50),
  };
  const causes = troubled.slice(0, 2).map(({ id }) => `What was the real cause of the trouble with ${id}?`);
  return { lesson, questions: [...causes, 'What should the next plan do differently?'] };
}
