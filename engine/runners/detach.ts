import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { cliCommand } from '../process/environment.ts';
import type { Project } from '../project.ts';
import type { Sprint } from '../sprint/state.ts';
import type { Worker } from './choice.ts';

/** Starts `paceline run` in a session of its own, which the closing of a terminal does not reach. */
export async function detach(
  project: Project,
  sprint: Sprint,
  usual: Worker,
  parallel?: number,
): Promise<{ pid?: number; log: string }> {
  const log = project.logFile(sprint, 'run');
  fs.mkdirSync(path.dirname(log), { recursive: true });
  const [program = '', ...before] = cliCommand();
  const who = 'agent' in usual ? `--agent=${usual.agent}` : `--agent-command=${usual.command}`;
  const output = fs.openSync(log, 'a');
  const child = spawn(program, [...before, 'run', who, ...(parallel ? [`--parallel=${parallel}`] : [])], {
    cwd: project.checkoutOf(sprint),
    detached: true,
    stdio: ['ignore', output, output],
    windowsHide: true,
  });
  await once(child, 'spawn').finally(() => fs.closeSync(output));
  child.unref();
  return { pid: child.pid, log };
}
