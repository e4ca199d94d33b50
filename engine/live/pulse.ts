// What a running task is doing just now, for other processes to show. It changes with every tool call and decides
// nothing, so it is kept beside the logs and out of the journal, and a failure to write it is ignored.

import fs from 'node:fs';
import path from 'node:path';
import { timeOfDay } from '../figures.ts';
import { readText } from '../guard/disk.ts';
import { parsed, recordOf } from '../input/json.ts';
import type { Vitals } from '../runaway/signals.ts';
import { masked } from '../secrets.ts';
import type { Hold } from '../task/hold.ts';
import { clip, oneLine, plainOutput } from '../text.ts';

export interface Pulse {
  claim: string;
  at: number;
  action?: string;
  calls?: number;
  /** Only where the hooks watch the agent, which is also where its tool calls are limited. */
  vitals?: Vitals;
}

type News = Omit<Pulse, 'claim' | 'at'>;

/** Gathers a burst into one write, after the hook has answered. */
const DELAY_MS = 50;
const pending = new Map<string, { pulse: Pulse; calls: string[] }>();

const fileOf = ({ project, sprint, logName }: Hold): string =>
  project.logFile(sprint, logName).replace(/log$/, 'pulse');

/** Masked before it is cut, since half a secret is no longer known for one. */
const tidy = (action: string): string => clip(oneLine(masked(plainOutput(action.slice(0, 4000)))), 200);

function read(file: string, claim: string): Pulse | undefined {
  const pulse = recordOf(parsed(readText(file)));
  return pulse.claim === claim ? (pulse as unknown as Pulse) : undefined;
}

export const readPulse = (hold: Hold): Pulse | undefined => read(fileOf(hold), hold.claim.id);

function flush(file: string): void {
  const { pulse, calls = [] } = pending.get(file) ?? {};
  pending.delete(file);
  if (!pulse) return;
  try {
    const scratch = `${file}.${process.pid}`;
    const action = pulse.action === undefined ? {} : { action: tidy(pulse.action) };
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(scratch, JSON.stringify({ ...read(file, pulse.claim), ...pulse, ...action }));
    fs.renameSync(scratch, file);
    if (calls.length > 0) fs.appendFileSync(file.replace(/\.pulse$/, '-calls.log'), `${calls.map(tidy).join('\n')}\n`);
  } catch {
    // The next beat tries again.
  }
}

/** Adds to what is known. With `isCall`, the action also goes into the task's log of tool calls. */
export function beat(hold: Hold, news: News, isCall = false): void {
  const file = fileOf(hold);
  const waiting = pending.get(file);
  if (!waiting) setTimeout(flush, DELAY_MS, file);
  const calls = waiting?.calls ?? [];
  if (isCall) calls.push(`${timeOfDay(Date.now())} ${news.action}`);
  const earlier = waiting?.pulse.claim === hold.claim.id ? waiting.pulse : {};
  pending.set(file, { pulse: { ...earlier, ...news, claim: hold.claim.id, at: Date.now() }, calls });
}

const SUBJECTS = ['command', 'file_path', 'filePath', 'path', 'pattern', 'url', 'query'];

/** A tool call in a few words, from the input of any agent's tool. */
export function callText(tool: string, input: unknown, worktree: string): string {
  const subject = SUBJECTS.map((key) => recordOf(input)[key]).find((value) => typeof value === 'string') ?? '';
  return `${tool} ${String(subject).replaceAll(worktree + path.sep, '')}`;
}
