import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { childEnvironment } from '../process/environment.ts';
import { killTree } from '../process/tree.ts';
import { DISK_FULL, errorCode, Refusal } from '../refusal.ts';
import { clip } from '../text.ts';

export interface GitOptions {
  input?: string;
  env?: NodeJS.ProcessEnv;
  /** `latin1` keeps every byte of the output. */
  encoding?: 'utf8' | 'latin1';
  /** Let git look in parent folders for the repository. */
  discover?: boolean;
  /** Run the repository's hooks. The engine's own bookkeeping does not. */
  hooks?: boolean;
  /** The time limit of a command that reaches a remote. Only such a one gets GitHub's token, for gh's credential helper. */
  remoteSeconds?: number;
  /** It moves a ref that is Paceline's own, so a lock on that which outlasts the wait was left by a kill. */
  ownsRef?: boolean;
}

export interface GitResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

const SECONDS = 600;
const DRAIN_MS = 500;
/** Another git process holds a lock, or is halfway through making a worktree. Claude Code runs git beside us. */
const BUSY = /\.lock': File exists|could not lock config file|failed to read .*commondir/;

function spawnGit(cwd: string, args: string[], options: GitOptions): Promise<GitResult> {
  const { GITHUB_TOKEN, GH_TOKEN, GH_ENTERPRISE_TOKEN } = process.env;
  const env = childEnvironment({
    ...(options.remoteSeconds && { GITHUB_TOKEN, GH_TOKEN, GH_ENTERPRISE_TOKEN }),
    LC_ALL: 'C',
    GIT_TERMINAL_PROMPT: '0',
    GIT_OPTIONAL_LOCKS: '0',
    // Claude Code's worktrees lie inside the user's checkout. Were one broken, git would climb up and act on that.
    ...(!options.discover && { GIT_CEILING_DIRECTORIES: path.dirname(cwd) }),
    ...options.env,
  });
  const settings = options.hooks ? [] : ['-c', `core.hooksPath=${os.devNull}`, '-c', 'submodule.recurse=false'];
  return new Promise((resolve, reject) => {
    const child = spawn('git', [...settings, ...args], { cwd, env, windowsHide: true });
    // Not spawn's own timeout, which keeps the process alive after a start that failed.
    const timer = setTimeout(() => child.pid && killTree(child.pid), (options.remoteSeconds ?? SECONDS) * 1000).unref();
    const result: GitResult = { code: null, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding(options.encoding ?? 'utf8').on('data', (text: string) => {
        result[name] += text;
      });
    }
    child.stdin.on('error', () => {}).end(options.input);
    // A hook, or ssh, may leave a process behind that holds the pipes open. Only stderr is ever handed on to one.
    child.on('exit', () => setTimeout(() => child.stderr.destroy(), DRAIN_MS).unref());
    child.on('close', (code) => {
      clearTimeout(timer);
      resolve({ ...result, code });
    });
    child.on('error', (error) => {
      if (errorCode(error) !== 'ENOENT') reject(error);
      else if (fs.existsSync(cwd)) reject(new Refusal('git was not found. Install git 2.39 or later, on the PATH.'));
      else reject(new Refusal(`The folder ${cwd} no longer exists.`));
    });
  });
}

/** Runs git with no shell in between, and returns however it ended. */
export async function tryGit(cwd: string, args: string[], options: GitOptions = {}): Promise<GitResult> {
  for (let wait = 20; ; wait *= 2) {
    const result = await spawnGit(cwd, args, options);
    if (result.code === 0 || !BUSY.test(result.stderr)) return result;
    if (wait > 2000) {
      const lock = options.ownsRef && /Unable to create '(.*\/refs\/.*\.lock)': File exists/.exec(result.stderr)?.[1];
      if (!lock) return result;
      fs.rmSync(path.resolve(cwd, lock), { force: true });
      return spawnGit(cwd, args, options);
    }
    await sleep(wait * (1 + Math.random()));
  }
}

export function gitFailure(args: string[], { stderr }: GitResult): Refusal {
  const advice = DISK_FULL.test(stderr) ? 'The disk is full. Free some space and try again. ' : '';
  return new Refusal(
    `${advice}git ${args[0]} failed: ${clip(stderr.trim(), 1000) || 'it was ended before it finished.'}`,
  );
}

/** The output of a git command that must succeed, without its last newline. */
export async function git(cwd: string, args: string[], options: GitOptions = {}): Promise<string> {
  const result = await tryGit(cwd, args, options);
  if (result.code !== 0) throw gitFailure(args, result);
  return result.stdout.replace(/\n$/, '');
}

/** The entries of output that was asked for with -z. */
export function entries(output: string): string[] {
  return output.split('\0').filter(Boolean);
}
