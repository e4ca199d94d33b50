import fs from 'node:fs';
import { errorCode } from '../refusal.ts';

/** A process id, with its start time where the system tells it, since ids are reused. */
export interface ProcessIdentity {
  pid: number;
  started?: string;
}

/** Linux only. A zombie has ended: in a container with no init process it may never be collected. */
export function processFacts(pid: number): { parent: number; started?: string; ended: boolean } | undefined {
  try {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { parent: Number(fields[1]), started: fields[19], ended: fields[0] === 'Z' };
  } catch {
    return undefined;
  }
}

export const THIS_PROCESS: ProcessIdentity = { pid: process.pid, started: processFacts(process.pid)?.started };

export function isAlive({ pid, started }: ProcessIdentity): boolean {
  if (!(pid > 0)) return false;
  const facts = processFacts(pid);
  if (facts) return !facts.ended && (!started || started === facts.started);
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
