import { normalizePattern } from '../scope.ts';

export type Action = 'create' | 'edit' | 'delete';

const NOTHING = /^[\s_*(]*([-–—]*|(none|n\/a|nothing|no dependencies)(?![\w./-]*[\w/]).*)[\s_*).]*$/is;
const TAG = /\s\**\[(create|new|edit|modify|update|rewrite|replace|rename|move|delete|remove)\b[^\]]*\](?![\w/.])/i;

export function actionIn(text: string): Action | undefined {
  if (/\b(create|new)\b/i.test(text)) return 'create';
  if (/\b(delete|remove)\b/i.test(text)) return 'delete';
  return /\b(edit|modify|update|rewrite)\b/i.test(text) ? 'edit' : undefined;
}

export const saysNothing = (text: string): boolean => text.length < 200 && NOTHING.test(text);

/** A path without the backticks, emphasis or line numbers round it. */
function barePath(typed: string): string {
  const text = /`([^`]+)`/.exec(typed)?.[1] ?? typed.trim().replace(/^(\*{1,2})([^*/].*?)\1$/, '$2');
  // Beside forward slashes, `\_` is Markdown's escape and not Windows's separator.
  const unescaped = text.includes('/') ? text.replaceAll('\\_', '_') : text;
  return normalizePattern(unescaped.replace(/:\d+(-\d+)?$/, ''));
}

/** The path that a list item or a cell opens with, and the remark after it. */
export function leadingPath(text: string): { path: string; remark: string } | undefined {
  const end = /^\**`[^`]+`\**/.exec(text)?.[0].length ?? text.search(/ [-–—([]|: |\n|$/);
  const typed = text.slice(0, end).trim();
  if (!typed || typed.length > 600 || saysNothing(typed)) return undefined;
  return { path: barePath(typed), remark: text.slice(end).trim() };
}

/** The paths in a list such as "`a.ts`, b.ts and c.ts (for its types)". */
export function pathsIn(text: string): string[] {
  if (saysNothing(text)) return [];
  const parts = text.match(/`[^`]+`|(?<!\S)\([^()]*\)(?![/\\])|(?:(?!\s\()[^`,;<])+|<br ?\/?>/gi) ?? [];
  return parts
    .filter((part) => !/^(\(.*\)|<br.*)$/i.test(part))
    .flatMap((part) => (part.startsWith('`') ? part : part.split(/(?<!\S)(?:and|&|\+)(?!\S)/)))
    .flatMap((part) => (/[\p{L}\p{N}]/u.test(part) ? (leadingPath(part.trim())?.path ?? []) : []));
}

/** Reads `path [edit]`. A path wholly in brackets is a template's blank. */
export function fileHeading(title: string): { path: string; action: Action } | undefined {
  const text = title.replace(/^\d+[.)] +/, '').replace(/^\*\*(.*\])\*\*$/, '$1');
  const tag = TAG.exec(text);
  const typed = text.slice(0, tag?.index).trim();
  if (!tag || !typed || /^\[[^\]]*\]$/.test(typed)) return undefined;
  return { path: barePath(typed), action: actionIn(tag[1] ?? '') ?? 'edit' };
}

/** Finds what a path names: as it is, or else in another letter case or by its last names, if only one fits. */
export function pathFinder<T extends { path: string }>(files: readonly T[]): (path: string) => T | undefined {
  const exact = new Map(files.map((file) => [file.path, file]));
  const byEnding = new Map<string, T | undefined>();
  for (const file of exact.values()) {
    const names = file.path.toLowerCase().split('/');
    for (const count of new Set([1, 2, 3, names.length].filter((each) => each <= names.length))) {
      const ending = names.slice(-count).join('/');
      byEnding.set(ending, byEnding.has(ending) ? undefined : file);
    }
  }
  return (path) => exact.get(path) ?? byEnding.get(path.toLowerCase());
}
