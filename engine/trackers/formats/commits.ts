import type { Task } from '../../plan/plan.ts';
import type { Progress, Sprint } from '../../sprint/state.ts';
import { lines, oneLine, paragraphs, plainOutput } from '../../text.ts';

const trailers = ({ number }: Sprint, { id }: Task): string =>
  lines(`Paceline-Sprint: ${number}`, `Paceline-Task: ${id}`);

/** `Closes` goes only with a remote tracker's own number. */
export function taskMessage(
  sprint: Sprint,
  task: Task,
  { issue }: Progress,
  { summary, subject }: { summary: string; subject?: string },
): string {
  const closes = sprint.tracker && issue !== undefined && `Closes #${issue}`;
  return plainOutput(paragraphs(oneLine(subject ?? '') || `${task.type}: ${task.title}`, summary.trim(), closes));
}

/** A bare `#1` would link to some other issue once the commit is pushed, so the built-in tracker's has a prefix. */
export function mergeMessage(sprint: Sprint, task: Task, { issue }: Progress): string {
  const name = issue === undefined ? `task ${task.id}` : `${sprint.tracker ? '' : 'local'}#${issue}`;
  return plainOutput(paragraphs(`Merge ${name}: ${task.title}`, trailers(sprint, task)));
}

export function revertMessage(sprint: Sprint, task: Task, commit: string, reason: string): string {
  return plainOutput(
    paragraphs(`revert: ${task.title}`, reason, `This reverts commit ${commit}.`, trailers(sprint, task)),
  );
}
