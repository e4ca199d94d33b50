import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { byModel, type Usage } from '../../money/usage.ts';
import { GrowingFile } from '../../process/growing-file.ts';
import type { Adapter, Job, Launch, Probe, Trouble } from './adapter.ts';
import { countAt, field, textAt } from './fields.ts';
import { serviceError } from './service-error.ts';

const SETTINGS = [
  // Otherwise a reviewer in the user's config could let a command out of the sandbox.
  'approval_policy="never"',
  // A subagent's usage goes to a rollout of its own. Unlike --disable, this outlives the features' names.
  'features.multi_agent=false',
  'features.multi_agent_v2=false',
];
const DAY = 86_400_000;

const home = (job?: Job): string =>
  path.resolve(job?.worktree ?? '', process.env.CODEX_HOME || path.join(os.homedir(), '.codex'));

/** Rollouts are filed by local date, and this one may have begun in another zone or just before midnight. */
function findRollout(job: Job, thread: string, started: number): GrowingFile | undefined {
  for (const time of [started, started + DAY, started - DAY]) {
    const folder = path.join(home(job), 'sessions', ...new Date(time).toISOString().slice(0, 10).split('-'));
    const name = fs.existsSync(folder) && fs.readdirSync(folder).find((file) => file.endsWith(`${thread}.jsonl`));
    if (name) return new GrowingFile(path.join(folder, name));
  }
  return undefined;
}

function usageOf(counts: unknown, model = 'unknown'): Usage {
  const cache_read = countAt(counts, 'cached_input_tokens');
  const cache_write = countAt(counts, 'cache_write_input_tokens');
  const input = Math.max(0, countAt(counts, 'input_tokens') - cache_read - cache_write);
  return { model, input, output: countAt(counts, 'output_tokens'), cache_read, cache_write };
}

/** Codex gives only words. It says "high demand" for any HTTP 500, so that is no rate limit. */
function troubleOf(message: string): Trouble {
  if (/^Missing environment variable|sign in again/i.test(message)) return { kind: 'signed-out', message };
  if (/hit your usage limit/i.test(message)) return { kind: 'rate-limit', message };
  return serviceError(Number(/\bstatus:? (\d{3})\b/.exec(message)?.[1] ?? 0), message);
}

function launch(job: Job): Launch {
  const started = Date.now();
  let thread: string | undefined;
  let rollout: GrowingFile | undefined;
  let requests: Usage[] = [];
  let total: Usage[] = [];
  let failure: string | undefined;
  let said = '';
  return {
    // Not --ephemeral: only the rollout has the model's name, and usage before the end.
    args: [
      ...['exec', '--json', '--sandbox=workspace-write'],
      ...SETTINGS.map((setting) => `--config=${setting}`),
      ...(job.model ? [`--model=${job.model}`] : []),
      '-',
    ],
    hear(event) {
      if (event.type === 'thread.started') thread = textAt(event, 'thread_id');
      if (event.type === 'turn.completed') total = [usageOf(event.usage, job.model)];
      if (event.type === 'turn.failed') failure = textAt(event, 'error', 'message') ?? 'The turn failed.';
      if (field(event, 'item', 'type') === 'agent_message') said = textAt(event, 'item', 'text') ?? said;
    },
    usage() {
      if (thread) rollout ??= findRollout(job, thread, started);
      const news = (rollout?.news('token_usage_record') ?? []).map((record) =>
        usageOf(field(record, 'payload', 'usage'), textAt(record, 'payload', 'model') ?? job.model),
      );
      requests = byModel([...requests, ...news]);
      return requests.length > 0 ? requests : total;
    },
    trouble(lastLines) {
      if (failure) return troubleOf(failure);
      const refusal = thread ? undefined : /Not logged in\b.*/.exec(lastLines)?.[0];
      return refusal ? { kind: 'signed-out', message: refusal } : undefined;
    },
    summary: () => said,
  };
}

function namesProvider(): boolean {
  const file = path.join(home(), 'config.toml');
  return fs.existsSync(file) && fs.readFileSync(file, 'utf8').includes('model_provider');
}

/** `login status` overlooks keys and providers. `doctor` knows of them all, but it is slow, so it is asked last. */
async function signedOut(probe: Probe): Promise<string | undefined> {
  if (process.env.CODEX_API_KEY || namesProvider()) return undefined;
  if (!(await probe('login', 'status')).output.includes('Not logged in')) return undefined;
  const { output } = await probe('doctor', '--summary', '--no-color');
  return output.includes('no Codex credentials were found') ? 'Run `codex login`, or set CODEX_API_KEY.' : undefined;
}

function callIn(event: Record<string, unknown>): { tool: string; input: unknown } | undefined {
  const kind = field(event, 'item', 'type');
  if (event.type === 'item.started' && kind === 'command_execution') return { tool: 'run', input: event.item };
  const changes = event.type === 'item.completed' && kind === 'file_change' && field(event, 'item', 'changes');
  return Array.isArray(changes) ? { tool: 'edit', input: changes[0] } : undefined;
}

export const codex: Adapter = {
  callIn,
  program: 'codex',
  package: '@openai/codex',
  signedOut,
  launch,
};
