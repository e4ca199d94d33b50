import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import crossSpawn from 'cross-spawn';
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
  onOutput?(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
  /** With these, the command is a program's name, and no shell reads them. */
  args?: readonly string[];
}

export interface ShellResult {
  /** Null when a signal ended it, or it could not be started. */
  code: number | null;
  timedOut: boolean;
  lastLines: string;
}

const DRAIN_MS = 500;

/**
 * Leaves a watcher in the command's process group, reading a pipe from this process. However this process dies, the pipe
 * closes, and the watcher ends the group. It asks first, so that an agent's CLI can end the groups that it has made.
 */
const TETHER = `( (trap '' TERM; read _ <&3; kill -TERM 0; sleep 1; kill -KILL 0) >/dev/null 2>&1 & ); exec "$@" 3<&-`;

function start(command: string, { cwd, args }: ShellOptions, env: NodeJS.ProcessEnv): ChildProcessWithoutNullStreams {
  // Windows ends a child with its parent by itself. There, a CLI from npm is a .cmd file, which takes careful quoting.
  if (process.platform === 'win32') {
    const options = { cwd, env, windowsHide: true };
    return args ? crossSpawn(command, args, options) : spawn(command, { ...options, shell: true });
  }
  const words = args ? [command, ...args] : ['/bin/sh', '-c', command];
  return spawn('/bin/sh', ['-c', TETHER, 'sh', ...words], {
    cwd,
    env,
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
}

/**
 * Runs a command that a person approved or typed. It may run an agent's code, so it carries the agent marker.
 * Nothing that it started in its process group outlives it. Rejects if `signal` aborts.
 */
export async function runShell(command: string, options: ShellOptions): Promise<ShellResult> {
  const { cwd, signal } = options;
  signal.throwIfAborted();
  const capture = new Capture(options.log, [command, ...(options.args ?? [])].join(' '));
  const env = childEnvironment({ ...options.env, PWD: cwd, [AGENT_MARKER]: '1' });
  const child = start(command, options, env);
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].on('data', (chunk: Buffer) => {
      capture.add(chunk);
      options.onOutput?.(chunk, stream);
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
  for (const stream of child.stdio) stream?.destroy();
  const lastLines = await capture.close();
  signal.throwIfAborted();
  return { code, timedOut, lastLines };
}
