// A few lines of JSON-RPC, since the SDK's client would slow the start of every verb and hook.
import { spawn } from 'node:child_process';
import path from 'node:path';
import { HOOK_TOOL, TOOL_PREFIX } from '../guard/call.ts';
import { parsed, recordOf } from '../input/json.ts';
import { childEnvironment, pluginRoot } from '../process/environment.ts';
import { Lines } from '../process/lines.ts';
import { withScratch } from '../process/scratch.ts';
import { killTree } from '../process/tree.ts';
import { clip, oneLine, plainOutput } from '../text.ts';
import type { Result } from './check.ts';

const SECONDS = 20;
const HELLO = {
  protocolVersion: '2025-06-18',
  capabilities: {},
  clientInfo: { name: 'paceline-doctor', version: '1' },
};
/** The guard allows Paceline's own tools in so many words, which tells its answer from an empty one. */
const CALL = { event: 'PreToolUse', tool: `${TOOL_PREFIX}sprint_status`, input: '{}' };

function allows(result: unknown): boolean {
  const [block] = [recordOf(result).content].flat();
  const answer = recordOf(parsed(String(recordOf(block).text)));
  return recordOf(answer.hookSpecificOutput).permissionDecision === 'allow';
}

/** Starts the server as .mcp.json does, and says what went wrong, if anything. It has ended when this resolves. */
function troubleIn(cwd: string, signal: AbortSignal): Promise<string | undefined> {
  const launcher = path.join(pluginRoot(), 'scripts', 'launcher', 'launch.cjs');
  const child = spawn('node', [launcher, 'server'], { cwd, env: childEnvironment({}), windowsHide: true });
  const send = (message: object): void => void child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const lines = new Lines(64 * 1024);
  let verdict: { trouble?: string } | undefined;
  let stderr = '';
  const end = (trouble?: string): void => {
    verdict ??= { trouble };
    if (child.pid) void killTree(child.pid);
  };
  const timer = setTimeout(end, SECONDS * 1000, `did not answer within ${SECONDS} s`);
  const interrupt = (): void => end('was interrupted');
  signal.addEventListener('abort', interrupt);

  child.stdin.on('error', () => {});
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr = clip(stderr + text, 2000);
  });
  child.stdout.on('data', (chunk: Buffer) => {
    for (const line of lines.add(chunk).split('\n')) {
      const { id, result } = recordOf(parsed(line));
      if (id === 1) {
        send({ method: 'notifications/initialized' });
        send({ id: 2, method: 'tools/call', params: { name: HOOK_TOOL, arguments: { ...CALL, cwd } } });
      } else if (id === 2) end(allows(result) ? undefined : `gave a hook the wrong answer (${clip(line, 200)})`);
    }
  });
  send({ id: 1, method: 'initialize', params: HELLO });

  return new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(`could not be started (${error.message})`));
    child.on('close', (code) => {
      const said = clip(oneLine(plainOutput(stderr)), 300) || `exit status ${code}`;
      resolve(verdict ? verdict.trouble : `ended before it answered (${said})`);
    });
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', interrupt);
  });
}

export async function checkServer(signal: AbortSignal): Promise<Result> {
  // Away from the repository, where the guard would write to the journal whatever it objected to.
  const trouble = await withScratch((dir) => troubleIn(dir, signal));
  if (!trouble) return { summary: 'starts, and answers a hook' };
  const message = `The server ${trouble}, so in Claude Code no task can begin and nothing is guarded.`;
  const fix = `Check \`node --version\`. Then delete ${path.join(pluginRoot(), '.build')} so that it is built afresh, or install Paceline again.`;
  return { summary: 'does not answer', problems: [{ rule: 'server-failed', severity: 'error', message, fix }] };
}
