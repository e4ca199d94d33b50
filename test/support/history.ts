import fs from 'node:fs';

export const entriesOf = (file) => fs.readFileSync(file, 'utf8').trim().split('\n').slice(1).map(JSON.parse);

/** The text of a journal in which the sprints of `entries` happen `times` over, under new numbers. */
export function repeated(entries, times) {
  const sprints = Math.max(...entries.map(({ sprint }) => sprint));
  const copies = Array.from({ length: times }, (_, copy) =>
    entries.map((entry) => ({
      ...entry,
      sprint: entry.sprint && entry.sprint + copy * sprints,
      events: entry.events.map((event) =>
        event.type === 'mirrored' ? { ...event, through: event.through + copy * entries.length } : event,
      ),
    })),
  );
  return [{ paceline: 'journal', format: 1 }, ...copies.flat()].map((line) => `${JSON.stringify(line)}\n`).join('');
}
