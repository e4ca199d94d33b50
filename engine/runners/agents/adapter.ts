// What Paceline needs to know of an agent's CLI. An adapter starts no agent itself, and decides nothing.
import type { Usage } from '../../money/usage.ts';

export interface Job {
  worktree: string;
  /** An empty folder of this launch's own, outside the worktree. It is removed afterwards. */
  scratch: string;
  /** Absent for the CLI's own default. */
  model?: string;
  /** The shell commands that a person approved: the task's check, the build and the tests. */
  commands: readonly string[];
}

export interface Trouble {
  kind: 'rate-limit' | 'signed-out' | 'error';
  message: string;
}

/** One run of the CLI. It starts in the worktree, and gets the prompt on stdin. */
export interface Launch {
  args: string[];
  /** Added to the user's environment. */
  env?: NodeJS.ProcessEnv;
  /** Takes each JSON object that the CLI prints on a line of stdout. */
  hear(event: Record<string, unknown>): void;
  /** All that this launch has used so far. It is asked after each event, several times a second, and at the end. */
  usage(): Usage[];
  /** Asked at the end: why the model's service ended the run, if it did. `lastLines` has both stdout and stderr. */
  trouble(lastLines: string): Trouble | undefined;
  /** The agent's last words. */
  summary(): string;
}

/** Runs the CLI with these arguments, for at most a few seconds. `output` has both stdout and stderr. */
export type Probe = (...args: string[]) => Promise<{ code: number | null; output: string }>;

export interface Adapter {
  /** Its name on the PATH. */
  program: string;
  /** The npm package that has it. */
  package: string;
  /** Without calling a model: what to do to sign in, if it is certain that the CLI is signed out. */
  signedOut(probe: Probe): Promise<string | undefined>;
  launch(job: Job): Launch;
  /** The tool call that an event tells of, if any. Absent where the hooks see the calls. */
  callIn?(event: Record<string, unknown>): { tool: string; input: unknown } | undefined;
}
