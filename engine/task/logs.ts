// A task's logs, in the order in which they were begun.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Lines } from '../process/lines.ts';
import type { Project } from '../project.ts';
import { isOpen, progressOf, type Sprint } from '../sprint/state.ts';
import { plainOutput } from '../text.ts';
import { recover } from './recover.ts';

const POLL_MS = 200;
const PARTS = ['-setup', '-calls', '-agent', ''];

export function logsOf(project: Project, sprint: Sprint, id: string): string[] {
  const { branch, attempts } = progressOf(sprint, id);
  if (!branch) return [];
  const names = Array.from({ length: attempts + 1 }, (_, index) =>
    PARTS.map((part) => `${branch.replaceAll('/', '-')}-${index + 1}${part}`),
  );
  return names
    .flat()
    .map((name) => project.logFile(sprint, name))
    .filter((file) => fs.existsSync(file));
}

/** With `follow`, goes on until the task has come to rest. */
export async function* readLogs(project: Project, sprint: Sprint, id: string, follow: boolean): AsyncGenerator<string> {
  const places = new Map<string, { offset: number; lines: Lines }>();
  let shown = '';
  for (;;) {
    project.journal.read();
    const state = isOpen(sprint) && project.standing(sprint).rows.find(({ task }) => task.id === id)?.state;
    for (const file of logsOf(project, sprint, id)) {
      const size = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
      const known = places.get(file);
      const place = known && known.offset <= size ? known : { offset: 0, lines: new Lines(64 * 1024) };
      places.set(file, place);
      if (size === place.offset) continue;
      if (shown !== file) yield `== ${path.basename(file)} ==\n`;
      shown = file;
      for await (const chunk of fs.createReadStream(file, { start: place.offset, end: size - 1 }))
        yield plainOutput(place.lines.add(chunk));
      place.offset = size;
    }
    if (!follow || project.signal.aborted || !['waiting', 'ready', 'running', 'verifying'].includes(state || ''))
      return;
    await sleep(POLL_MS);
    await recover(project, sprint);
  }
}
