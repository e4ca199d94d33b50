import { posix } from 'node:path';
import { clip, digest, oneLine, slug } from '../../text.ts';
import type { PlannedFile } from './files.ts';
import { labelled, type Section } from './outline.ts';

/** Leaves room for `type: ` in a subject of 72 characters. */
const MAX_SUBJECT = 66;
const VERBS = { create: 'Add', edit: 'Update', delete: 'Delete' } as const;
const IMPERATIVE =
  /^(add|allow|create|define|delete|expose|extend|extract|fix|handle|implement|make|move|refactor|register|remove|rename|replace|rewrite|update|use|validate|wire) /i;

const words = (text: string): string => slug(text.replace(/([a-z\d])([A-Z])/g, '$1-$2'), 'file');

/** From the shortest to the one that no other path has. */
function idChoices(path: string): string[] {
  const { dir, name, base } = posix.parse(path);
  const short = words(name);
  return [short, words(`${posix.basename(dir)} ${name}`), words(base), `${short}-${digest(path).slice(0, 8)}`];
}

/** An id comes from the path and not the file's place, so a plan that is reordered keeps its tasks' ids. */
export function taskIds(files: readonly PlannedFile[]): Map<PlannedFile, string> {
  const ids = new Map<PlannedFile, string>();
  const used = new Set<string>();
  let open = files.map((file) => ({ file, choices: idChoices(file.path) }));
  while (open.length > 0) {
    const wanted = new Map<string | undefined, number>();
    for (const { choices } of open) wanted.set(choices[0], (wanted.get(choices[0]) ?? 0) + 1);
    open = open.filter(({ file, choices }) => {
      const id = choices.shift() ?? '';
      if (choices.length > 0 && (used.has(id) || wanted.get(id) !== 1)) return true;
      ids.set(file, id);
      used.add(id);
      return false;
    });
  }
  return ids;
}

/** The file's purpose if that reads as a commit subject, which a description such as "Types for auth" does not. */
export function taskTitle({ path, action, rows }: PlannedFile): string {
  const purpose = oneLine(labelled(rows, 'purpose').replaceAll('`', '')).replace(/\.$/, '');
  if (IMPERATIVE.test(purpose) && purpose.length <= MAX_SUBJECT) return purpose;
  const whole = `${VERBS[action]} ${path}`;
  return whole.length <= MAX_SUBJECT ? whole : clip(`${VERBS[action]} ${posix.basename(path)}`, MAX_SUBJECT);
}

export function planTitle(heading: Section | undefined): string {
  const title = oneLine(heading?.title ?? '').replace(/(^| [-–—] |: )implementation plan(: |$)/i, '');
  return clip(title, 200) || 'Imported plan';
}
