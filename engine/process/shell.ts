import { spawn } from 'node:child_process';
import { Capture } from './capture.ts';
import { AGENT_MARKER, childEnvironment } from './environment.ts';
import { killGroup, killTree } from './tree.ts';

export interface ShellOptions {
  cwd: string;
  /** The file that the output is appended to. */
  log: string;
  seconds: number;
  signal: AbortSignal;
  input?: string;
  env?: NodeJS.ProcessEnv;
  onStart?(pid: number): void;
  onOutput?(chunk: Buffer): void;
}

export interface ShellResult {
  /** Null when a signal ended it, or it could not be started. */
  code: number | null;
  timedOut: boolean;
  lastLines: string;
}

const DRAIN_MS = 500;

/**
 * Runs a command that a person approved or typed. It may run an agent's code, so it carries the agent marker.
 * Nothing that it started in its process group outlives it. Rejects if `signal` aborts.
 */
export async function runShell(command: string, options: ShellOptions): Promise<ShellResult> {
  const { cwd, signal } = options;
  signal.throwIfAborted();
  const capture = new Capture(options.log, command);
  const env = childEnvironment({ ...options.env, PWD: cwd, [AGENT_MARKER]: '1' });
  const child = spawn(command, { cwd, env, shell: true, detached: process.platform !== 'win32', windowsHide: true });
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].on('data', (chunk: Buffer) => {
      capture.add(chunk);
      options.onOutput?.(chunk);
    });
  }
  child.stdin.on('error', () => {}).end(options.input);

  if (child.pid) options.onStart?.(child.pid);

  let timedOut = false;
  const stop = (): void => void (child.pid && killTree(child.pid));
  const timer = setTimeout(() => {
    timedOut = true;
    stop();
  }, options.seconds * 1000);
  signal.addEventListener('abort', stop);

  const code = await new Promise<number | null>((resolve) => {
    child.on('error', (error) => {
      capture.add(Buffer.from(error.message));
      resolve(null);
    });
    child.on('exit', (status) => {
      clearTimeout(timer);
      if (child.pid) killGroup(child.pid);
      // A daemon that left the group can hold the pipes open for ever.
      setTimeout(resolve, DRAIN_MS, status).unref();
    });
    child.on('close', resolve);
  });
  clearTimeout(timer);
  signal.removeEventListener('abort', stop);
  child.stdout.destroy();
  child.stderr.destroy();
  const lastLines = await capture.close();
  signal.throwIfAborted();
  return { code, timedOut, lastLines };
}
