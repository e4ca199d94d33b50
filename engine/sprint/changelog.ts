import type { Task, TaskType } from '../plan/plan.ts';

/** Tests and chores are nothing that a user of the project would notice. */
const HEADINGS: Partial<Record<TaskType, string>> = {
  feat: 'Added',
  refactor: 'Changed',
  docs: 'Changed',
  fix: 'Fixed',
};

export const CHANGELOG = /^(changelog|changes|history)\.md$/i;

function insert(rows: string[], heading: string, entry: string): void {
  const start = rows.findIndex((row) => /^#{1,2}\s+\[?unreleased\b/i.test(row));
  const after = (from: number, pattern: RegExp): number => {
    const found = rows.findIndex((row, index) => index > from && pattern.test(row));
    return found < 0 ? rows.length : found;
  };
  const end = after(start, /^#{1,2}\s|^\[[^\]]+\]: /);
  const own = rows.findIndex(
    (row, index) => index > start && index < end && new RegExp(`^###\\s+${heading}\\b`, 'i').test(row),
  );
  let at = own < 0 ? end : Math.min(end, after(own, /^###\s/));
  while (rows[at - 1]?.trim() === '') at--;
  if (rows.slice(start, end).includes(entry)) return;
  const added = own < 0 ? ['', `### ${heading}`, '', entry] : [entry];
  rows.splice(at, 0, ...added, ...(rows[at]?.trim() ? [''] : []));
}

/** The changelog with each task under Unreleased, in the file's own line ends. Doing it twice adds nothing. */
export function withTasks(changelog: string, tasks: readonly Task[]): string {
  const entries = tasks.flatMap(({ type, title }) => (HEADINGS[type] ? [[HEADINGS[type], `- ${title}`] as const] : []));
  if (entries.length === 0) return changelog;
  const rows = changelog.split(/\r?\n/);
  if (!rows.some((row) => /^#{1,2}\s+\[?unreleased\b/i.test(row))) {
    const release = rows.findIndex((row) => /^##\s|^#\s+\[?v?\d/.test(row));
    const heading = `## ${/^## \[/m.test(changelog) ? '[Unreleased]' : 'Unreleased'}`;
    if (release < 0) rows.push(heading, '');
    else rows.splice(release, 0, heading, '');
  }
  for (const [heading, entry] of entries) insert(rows, heading, entry);
  return rows.join(changelog.includes('\r\n') ? '\r\n' : '\n');
}

/** The minor version for a feature, and otherwise the patch, after the highest of `versions`. */
export function nextVersion(versions: readonly string[], tasks: readonly Task[]): string | undefined {
  const parsed = versions.flatMap((version) => {
    const match = /^v?(\d+)\.(\d+)\.(\d+)$/.exec(version);
    return match ? [{ major: Number(match[1]), minor: Number(match[2]), patch: Number(match[3]) }] : [];
  });
  const [last] = parsed.sort((a, b) => b.major - a.major || b.minor - a.minor || b.patch - a.patch);
  if (!last || tasks.length === 0) return undefined;
  return tasks.some(({ type }) => type === 'feat')
    ? `${last.major}.${last.minor + 1}.0`
    : `${last.major}.${last.minor}.${last.patch + 1}`;
}
