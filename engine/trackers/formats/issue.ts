// How a task reads in a tracker: its issue, labels and comments.

import { stringify } from 'yaml';
import { normalizeText } from '../../input/encoding.ts';
import { parseYaml } from '../../input/yaml.ts';
import { type Task, TOOL_CALLS } from '../../plan/plan.ts';
import { filesOf } from '../../sprint/approval.ts';
import type { Row, TaskState } from '../../sprint/board.ts';
import type { Sprint } from '../../sprint/state.ts';
import { clip, fenced, lines, paragraphs } from '../../text.ts';
import { familyOf, labelKey } from '../labels.ts';
import { sections } from './markdown.ts';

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

const NO_CRITERIA = 'The task passes verification';
export const DROPPED = "## Progress Update\n**Status:** Dropped from the sprint's plan";

export const issueTitle = ({ number }: Sprint, { type, title }: Pick<Task, 'type' | 'title'>): string =>
  `[Sprint ${number}] ${type}: ${title}`;

/** The parts are cut so that the whole stays within GitHub's limit. */
export function issueBody(sprint: Sprint, task: Task, implementation: string): string {
  const { id, title, type, size, after, covers, check, accept, issue, defer, intends, agent, model } = task;
  const fields = stringify(
    { id, title, type, size, files: filesOf(sprint, task), after, covers, check, issue, defer, intends, agent, model },
    { lineWidth: 0 },
  );
  const criteria = (accept.length > 0 ? accept : [NO_CRITERIA]).map((criterion) => `- [ ] ${criterion}`);
  return paragraphs(
    `## Description\n${clip(task.do, 30_000)}`,
    `## Implementation\n${implementation}`,
    lines('## Acceptance Criteria', clip(lines(...criteria), 10_000)),
    lines('## Technical Notes', fenced(clip(fields.trimEnd(), 15_000))),
  );
}

/** The YAML in a section's code block. Whoever calls checks what it holds. */
export function fieldsIn(section = ''): Record<string, unknown> {
  const parsed = parseYaml(/^(`{3,})\n(.*?)\n\1$/ms.exec(section)?.[2] ?? '');
  return 'value' in parsed && typeof parsed.value === 'object' ? { ...parsed.value } : {};
}

/** The task that `issueBody` wrote, with what people have made of it since. */
export function taskIn(written: string): object {
  const body = normalizeText(written);
  const end = body.lastIndexOf('\n## Implementation\n');
  const parts = sections(body.slice(end));
  const accept = [...(parts.get('acceptance criteria') ?? '').matchAll(/^\s*[-*] \[[ x]\] (.*)/gim)].map(
    ([, criterion]) => criterion,
  );
  return {
    ...fieldsIn(parts.get('technical notes')),
    do: body.slice(0, end).replace(/^## Description\n/i, ''),
    accept: accept.filter((each) => each !== NO_CRITERIA),
  };
}

const isStatus = (label: string): boolean =>
  Object.values(STATUS).some((name) => labelKey(label) === labelKey(`Status/${name}`));
export const statusLabels = (labels: readonly string[]): string[] => labels.filter(isStatus);

const describing = ({ type, size }: Pick<Task, 'type' | 'size'>): string[] => [
  `Type/${TYPES[type]}`,
  `Complexity/${COMPLEXITY[size]}`,
  `Efforts/${size}`,
];

/** The status is Paceline's to set. Of the other families, it replaces only a label that it gave the task itself. */
export function labelChanges(
  existing: readonly string[],
  { task, state, progress }: Row,
): { add: string[]; remove: string[] } {
  const has = (labels: readonly string[], label: string): boolean =>
    labels.some((each) => labelKey(each) === labelKey(label));
  const status = STATUS[state] ? [`Status/${STATUS[state]}`] : [];
  const isOurs = (label: string): boolean => isStatus(label) || has(progress.forms.flatMap(describing), label);
  const remove = existing.filter((label) => isOurs(label) && !has([...describing(task), ...status], label));
  const isUnset = (label: string): boolean =>
    !existing.some((each) => familyOf(each) === familyOf(label) && !remove.includes(each));
  return {
    add: [
      ...[...describing(task), 'Priority/Medium'].filter(isUnset),
      ...status.filter((label) => !has(existing, label)),
    ],
    remove,
  };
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
    `**Files:** ${clip(files.map((file) => `\`${file}\``).join(', '), 10_000) || 'none'}`,
    '**Remaining:** Finish the task and pass its check.',
  );
}
