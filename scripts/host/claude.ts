// Runs the real Claude Code against a scripted model, with a made-up key and none of the user's settings.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { type Cast, type Listener, scriptedModel } from './model.ts';
import { Network } from './network.ts';
import { ROOT, type Sandbox } from './sandbox.ts';

/** The binary of the platform's own package, since the install script that links it is not run. */
export function claudeBinary(): string {
  const scope = path.join(ROOT, 'test', 'node_modules', '@anthropic-ai');
  const names = fs.readdirSync(scope).filter((name) => name.startsWith('claude-code-'));
  const [name] = names.sort();
  if (!name) throw new Error(`Claude Code has no build for ${process.platform} on ${process.arch}.`);
  return path.join(scope, name, process.platform === 'win32' ? 'claude.exe' : 'claude');
}

export function claudeEnvironment(sandbox: Sandbox, modelUrl: string): NodeJS.ProcessEnv {
  return {
    ...sandbox.env,
    CLAUDE_CONFIG_DIR: path.join(sandbox.home, '.claude'),
    ANTHROPIC_BASE_URL: modelUrl,
    ANTHROPIC_API_KEY: 'sk-ant-made-up-key-for-tests',
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    DISABLE_AUTOUPDATER: '1',
    // Subagents run in the background, as they always do in an interactive session.
    CLAUDE_CODE_FORK_SUBAGENT: '1',
  };
}

export interface Options {
  cast?: Cast;
  listener?: Listener;
  args?: string[];
  cwd?: string;
  input?: string;
  /** Keeps the session open until it settles. */
  until?: Promise<unknown>;
  /** One that already holds other servers. */
  network?: Network;
}

export async function claude(
  sandbox: Sandbox,
  options: Options,
): Promise<{ code: number; stdout: string; stderr: string }> {
  const network = options.network ?? new Network();
  const errors: unknown[] = [];
  try {
    const url = await network.serve(scriptedModel(options.cast ?? (() => undefined), errors, options.listener));
    const [program, args] = network.wrap(claudeBinary(), options.args ?? []);
    const child = spawn(program, args, {
      cwd: options.cwd ?? sandbox.repo,
      env: claudeEnvironment(sandbox, url),
      timeout: 240_000,
    });
    child.stdin.on('error', () => {}).write(options.input ?? '');
    const end = (): unknown => child.stdin.end();
    Promise.resolve(options.until).then(end, end);
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    if (errors.length > 0) throw errors[0];
    return { code, stdout, stderr };
  } finally {
    if (!options.network) network.close();
  }
}

interface StreamEvent {
  type: string;
  subtype?: string;
  content?: string;
  result?: string;
  permissionMode?: string;
  permission_denials?: unknown[];
  subagent_stats?: { started_in_background: number };
}

export interface Turn {
  /** What hooks showed the person. */
  shown: string;
  /** The model's last words. */
  said: string;
  denials: unknown[];
  backgroundAgents: number;
  permissionMode?: string;
}

/** A person types `prompts`, one after another, in one session. */
export async function type(sandbox: Sandbox, prompts: string | string[], options: Options): Promise<Turn> {
  const messages = [prompts]
    .flat()
    .map((content) => `${JSON.stringify({ type: 'user', message: { role: 'user', content } })}\n`);
  const given =
    typeof prompts === 'string'
      ? { args: ['-p', prompts] }
      : { args: ['-p', '--input-format', 'stream-json'], input: messages.join('') };
  const args = [...given.args, '--output-format', 'stream-json', '--verbose', ...(options.args ?? [])];
  const { code, stdout, stderr } = await claude(sandbox, { ...options, ...given, args });
  if (code !== 0) throw new Error(`Claude Code ended with status ${code}.\n${stderr}\n${stdout.slice(-2000)}`);
  const events: StreamEvent[] = stdout.split('\n').flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));
  const results = events.filter((event) => event.type === 'result');
  const notices = events.flatMap(({ subtype, content }) => (subtype === 'informational' ? [content] : []));
  return {
    shown: notices.join('\n').replaceAll('UserPromptExpansion says: ', ''),
    said: events.some((event) => event.type === 'assistant') ? (results.at(-1)?.result ?? '') : '',
    denials: results.flatMap((result) => result.permission_denials ?? []),
    backgroundAgents: results.at(-1)?.subagent_stats?.started_in_background ?? 0,
    permissionMode: events.find(({ subtype }) => subtype === 'init')?.permissionMode,
  };
}
