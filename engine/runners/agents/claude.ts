import { parsed, recordOf } from '../../input/json.ts';
import { requestIn } from '../../money/transcript.ts';
import { byModel, type Usage } from '../../money/usage.ts';
import { pluginRoot } from '../../process/environment.ts';
import type { Adapter, Launch, Trouble } from './adapter.ts';

/** In this mode, with nobody to ask, only what Paceline's hook or the user's own rules allow is done. */
export const headlessArguments = (model?: string): string[] => [
  ...['--print', '--output-format=stream-json', '--verbose', '--permission-mode=default'],
  `--plugin-dir=${pluginRoot()}`,
  ...(model ? [`--model=${model}`] : []),
];

function reported(modelUsage: unknown): Usage[] {
  return Object.entries(recordOf(modelUsage)).map(([model, value]) => {
    const { inputTokens, outputTokens, cacheReadInputTokens, cacheCreationInputTokens, costUSD, costBasis } =
      recordOf(value);
    const [input = 0, output = 0, cache_read = 0, cache_write = 0] = [
      inputTokens,
      outputTokens,
      cacheReadInputTokens,
      cacheCreationInputTokens,
    ].map((count) => Number(count) || 0);
    // For a model that it does not know, Claude Code gives another model's price.
    const dollars = typeof costUSD === 'number' && costBasis !== 'unknown' ? costUSD : undefined;
    return { model, input, output, cache_read, cache_write, dollars };
  });
}

function troubleIn({
  is_error,
  api_error_status: status,
  result,
  subtype,
}: Record<string, unknown>): Trouble | undefined {
  if (!is_error) return undefined;
  const message = String(result ?? subtype);
  if (status === 429 || status === 503 || status === 529) return { kind: 'rate-limit', message };
  return { kind: status === 401 || status === 403 || /not logged in/i.test(message) ? 'signed-out' : 'error', message };
}

export function claudeLaunch(args: string[]): Launch {
  const requests = new Map<string, Usage>();
  let result: Record<string, unknown> = {};
  return {
    args,
    hear(event) {
      const request = requestIn(event);
      if (request) requests.set(request.id, request.usage);
      if (event.type === 'result') result = event;
    },
    usage: () => (result.modelUsage ? reported(result.modelUsage) : byModel(requests.values())),
    trouble: () => troubleIn(result),
    summary: () => (typeof result.result === 'string' && !result.is_error ? result.result : ''),
  };
}

export const claude: Adapter = {
  program: 'claude',
  package: '@anthropic-ai/claude-code',
  async signedOut(probe) {
    const { output } = await probe('auth', 'status');
    const isOut = recordOf(parsed(output.slice(output.indexOf('{')))).loggedIn === false;
    return isOut ? 'Run `claude auth login`, or set ANTHROPIC_API_KEY.' : undefined;
  },
  launch: ({ model }) => claudeLaunch([...headlessArguments(model), '--tools=Read,Edit,Write,Bash,ToolSearch']),
};
