import { stringify } from 'yaml';

/** A task that writes ID.txt. */
export function task(id, fields = {}) {
  return {
    id,
    title: `Add ${id}`,
    files: [`${id}.txt`],
    do: `Write ${id}.txt.`,
    check: `test -f ${id}.txt`,
    ...fields,
  };
}

export function planText(tasks, fields = {}, notes = 'Notes.') {
  return `---\n${stringify({ title: 'Demo', ...fields, tasks }, { aliasDuplicateObjects: false })}---\n${notes}\n`;
}

/** An agent command that does such a task. */
export const WRITE = 'echo "$PACELINE_TASK" > "$PACELINE_TASK.txt"';
