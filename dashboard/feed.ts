// Sends a page its snapshot, and again whenever it has changed. It polls, as file watching differs on every system.
import type { ServerResponse } from 'node:http';
import { readPulse } from '../engine/live/pulse.ts';
import type { Project } from '../engine/project.ts';
import { claims } from '../engine/sprint/state.ts';
import { Hold } from '../engine/task/hold.ts';
import { snapshot } from './snapshot.ts';

const POLL_MS = 100;
/** For what leaves no mark: silence, a process that has died, an edit to the config. */
const REFRESH_MS = 2000;

function stampOf(project: Project): string {
  try {
    const sprint = project.findSprint();
    const holds = sprint ? claims(sprint).map(({ task, claim }) => new Hold(project, sprint, task, claim)) : [];
    return [
      project.journal.length,
      Math.floor(Date.now() / REFRESH_MS),
      ...holds.map((hold) => readPulse(hold)?.at),
    ].join();
  } catch {
    return '';
  }
}

export function feed(project: Project, number: number | undefined, response: ServerResponse): void {
  let sent: { stamp?: string; json?: string } = {};
  const push = (): void => {
    const stamp = stampOf(project);
    if (stamp === sent.stamp || response.writableNeedDrain) return;
    const json = JSON.stringify(snapshot(project, number));
    if (json !== sent.json) response.write(`retry: 1000\ndata: ${json}\n\n`);
    sent = { stamp, json };
  };
  push();
  const timer = setInterval(push, POLL_MS);
  response.on('close', () => clearInterval(timer));
}
