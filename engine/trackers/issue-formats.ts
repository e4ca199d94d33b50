// How a task reads in a tracker: its issue, labels and comments.
import { type Task, TOOL_CALLS } from '../plan/plan.ts';
import { filesOf } from '../sprint/approval.ts';
import type { Row, TaskState } from '../sprint/board.ts';
import type { Sprint } from '../sprint/state.ts';
import { fenced, lines, paragraphs } from '../text.ts';

const TYPES = {
  feat: 'Feature',
  fix: 'Bug',
  refactor: 'Refactor',
  docs: 'Documentation',
  test: 'Test',
  chore: 'Chore',
};
const COMPLEXITY = { XS: 'Simple', S: 'Simple', M: 'Medium' };
const STATUS: Partial<Record<TaskState, string>> = {
  running: 'In-Progress',
  verifying: 'In-Progress',
  blocked: 'Blocked',
  stopped: 'Blocked',
  failed: 'Failed',
  deferred: 'Deferred',
};

export const issueTitle = ({ number }: Sprint, { type, title }: Task): string => `[Sprint ${number}] ${type}: ${title}`;

export function issueBody(sprint: Sprint, { task, state }: Row, pageLink: string): string {
  const box = state === 'merged' ? '[x]' : '[ ]';
  const criteria = task.accept.length > 0 ? task.accept : ['The task passes verification'];
  const files = filesOf(sprint, task).map((file) => `\`${file}\``);
  return paragraphs(
    `## Description\n${task.do}`,
    `## Implementation\n${pageLink}`,
    lines('## Acceptance Criteria', ...criteria.map((criterion) => `- ${box} ${criterion}`)),
    lines('## Technical Notes', `Task \`${task.id}\` may change ${files.join(', ')}. Its check:`, fenced(task.check)),
  );
}

export function withoutStatus(labels: readonly string[]): string[] {
  return labels.filter((label) => !/^status\//i.test(label));
}

/** Paceline sets the type, size and status. Every other label is the team's, and so is a priority that they chose. */
export function issueLabels(existing: readonly string[], { task, state }: Row): string[] {
  const theirs = withoutStatus(existing).filter((label) => !/^(type|complexity|efforts?)\//i.test(label));
  const effort = existing.some((label) => /^effort\//i.test(label)) ? 'Effort' : 'Efforts';
  return [
    `Type/${TYPES[task.type]}`,
    `Complexity/${COMPLEXITY[task.size]}`,
    `${effort}/${task.size}`,
    ...(theirs.some((label) => /^priority\//i.test(label)) ? [] : ['Priority/Medium']),
    ...theirs,
    ...(STATUS[state] ? [`Status/${STATUS[state]}`] : []),
  ];
}

export function progressComment({ task, state, reason, progress }: Row): string {
  return lines(
    '## Progress Update',
    `**Status:** ${STATUS[state] ?? (state === 'merged' ? 'Merged' : 'Open')}`,
    `**Phase:** ${state}${reason ? ` (${reason})` : ''}`,
    `**Attempts:** ${progress.attempts} of ${progress.lastAttempt}`,
    `**Tool calls:** ${progress.calls ?? 'not counted'}, of a budget of ${TOOL_CALLS[task.size]}`,
  );
}

export function interventionComment({ task, progress }: Row, reason: string): string {
  return lines(
    '## Agent Intervention',
    `**Reason:** ${reason}`,
    `**Done:** ${progress.branch ? `The work so far is kept on \`${progress.branch}\`.` : 'No work had begun.'}`,
    '**Remaining:** The acceptance criteria are not yet proved.',
    `**Advice:** Run \`/sprint-task ${task.id} retry\` with guidance, widen its files, or defer it.`,
  );
}

export function checkpointComment({ progress }: Row, commit: string, files: readonly string[]): string {
  return lines(
    '## Checkpoint',
    `**Branch:** \`${progress.branch}\``,
    `**Commit:** ${commit}`,
    `**Files:** ${files.map((file) => `\`${file}\``).join(', ') || 'none'}`,
    '**Remaining:** Finish the task and pass its check.',
  );
}
