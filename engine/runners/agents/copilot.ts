import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parsed } from '../../input/json.ts';
import { byModel, type Usage } from '../../money/usage.ts';
import { GrowingFile } from '../../process/growing-file.ts';
import type { Adapter, Job, Launch, Probe, Trouble } from './adapter.ts';
import { countAt, field, textAt } from './fields.ts';
import { serviceError } from './service-error.ts';
import { simpleCommands } from './simple-commands.ts';

const NO_LOGIN = 'No authentication information found';
const SIGN_IN =
  'Run `copilot login`, or set COPILOT_GITHUB_TOKEN. Paceline keeps GH_TOKEN and GITHUB_TOKEN from agents.';
/** A rule has no way to quote a comma, a bracket or a star. */
const PLAIN_WORD = /^[\w./@+=-]+$/;
/** Copilot runs these unasked, as if they only read, even `git branch -D`. */
const NOT_READ_ONLY = ['shell(git branch)', 'shell(git tag)'];

/** Copilot knows a command by its program or, for some such as npm and git, by its first two words. The rest is free. */
function permissions(commands: readonly string[]): string[] {
  const names = simpleCommands(commands).flatMap(({ words }) => [words.slice(0, 1), words.slice(0, 2)]);
  const plain = names.filter((words) => words.every((word) => PLAIN_WORD.test(word)));
  const allowed = new Set(['write', ...plain.map((words) => `shell(${words.join(' ')})`)]);
  return [
    ...[...allowed].map((rule) => `--allow-tool=${rule}`),
    ...NOT_READ_ONLY.filter((rule) => !allowed.has(rule)).map((rule) => `--deny-tool=${rule}`),
  ];
}

/** Its `cost` counts premium requests, not dollars. */
function usageOf(counts: unknown, model = 'unknown'): Usage {
  const cache_read = countAt(counts, 'cacheReadTokens');
  const cache_write = countAt(counts, 'cacheWriteTokens');
  const input = Math.max(0, countAt(counts, 'inputTokens') - cache_read - cache_write);
  return { model, input, output: countAt(counts, 'outputTokens'), cache_read, cache_write };
}

/** Written as Copilot exits, and never if it is killed. */
function finalUsage(file: string): Usage[] {
  const models = fs.existsSync(file) ? field(parsed(fs.readFileSync(file, 'utf8')), 'modelMetrics') : undefined;
  return Object.entries(models ?? {}).map(([model, metrics]) => usageOf(field(metrics, 'usage'), model));
}

function troubleOf(error: unknown): Trouble {
  const message = textAt(error, 'message') ?? 'The session failed.';
  const type = field(error, 'errorType');
  if (type === 'authentication') return { kind: 'signed-out', message };
  if (type === 'rate_limit') return { kind: 'rate-limit', message };
  return serviceError(countAt(error, 'statusCode'), message);
}

function launch(job: Job): Launch {
  const id = randomUUID();
  const home = path.resolve(job.worktree, process.env.COPILOT_HOME || path.join(os.homedir(), '.copilot'));
  // The events on stdout leave out the tokens.
  const session = new GrowingFile(path.join(home, 'session-state', id, 'events.jsonl'));
  const usageFile = path.join(job.scratch, 'usage.json');
  let requests: Usage[] = [];
  let failure: Trouble | undefined;
  let heard = false;
  let said = '';
  return {
    args: [
      ...['--output-format=json', '--no-ask-user', '--no-auto-update', '--disable-builtin-mcps'],
      ...[`--session-id=${id}`, `--usage-output-file=${usageFile}`],
      ...permissions(job.commands),
      ...(job.model ? [`--model=${job.model}`] : []),
    ],
    env: { COPILOT_ALLOW_ALL: 'false' },
    hear(event) {
      heard = true;
      // A subagent's words and errors go to the agent that started it.
      if (event.agentId) return;
      if (event.type === 'session.error') failure = troubleOf(event.data);
      if (event.type !== 'assistant.message') return;
      said = textAt(event, 'data', 'content') ?? said;
      failure = undefined;
    },
    usage() {
      const counts = session.news('session.usage_record').map((record) => field(record, 'data', 'usage'));
      requests = byModel([...requests, ...counts.map((each) => usageOf(each, textAt(each, 'model') ?? job.model))]);
      const total = finalUsage(usageFile);
      return total.length > 0 ? total : requests;
    },
    trouble(lastLines) {
      if (heard) return failure;
      if (lastLines.includes(NO_LOGIN)) return { kind: 'signed-out', message: `${NO_LOGIN}. ${SIGN_IN}` };
      const unchecked = /Authentication token found but.*\s+.*/.exec(lastLines)?.[0];
      return unchecked ? serviceError(Number(/\b40[13]\b/.exec(unchecked)?.[0] ?? 0), unchecked) : undefined;
    },
    summary: () => said,
  };
}

/** Copilot has no status command. It looks for a login, then for the custom agent, and stops when that is missing. */
async function signedOut(probe: Probe): Promise<string | undefined> {
  if (process.env.COPILOT_PROVIDER_BASE_URL || process.env.COPILOT_GITHUB_TOKEN) return undefined;
  const { output } = await probe('--no-auto-update', '--disable-builtin-mcps', `--agent=${randomUUID()}`, '--prompt=.');
  return output.includes(NO_LOGIN) ? SIGN_IN : undefined;
}

export const copilot: Adapter = {
  program: 'copilot',
  package: '@github/copilot',
  signedOut,
  launch,
  callIn: (event) =>
    event.type === 'tool.execution_start'
      ? { tool: textAt(event, 'data', 'toolName') ?? 'tool', input: field(event, 'data', 'arguments') }
      : undefined,
};
