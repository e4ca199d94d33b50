import { byModel, TOKEN_KINDS, type Usage } from '../../money/usage.ts';
import type { Adapter, Job, Launch, Trouble } from './adapter.ts';
import { countAt, field, textAt } from './fields.ts';
import { AGENT, configWith } from './opencode-config.ts';
import { serviceError } from './service-error.ts';

/** Its input leaves out the cache already, but its output leaves out reasoning. No event names the model. */
function usageOf(step: unknown, model = 'unknown'): Usage {
  return {
    model,
    input: countAt(step, 'tokens', 'input'),
    output: countAt(step, 'tokens', 'output') + countAt(step, 'tokens', 'reasoning'),
    cache_read: countAt(step, 'tokens', 'cache', 'read'),
    cache_write: countAt(step, 'tokens', 'cache', 'write'),
    // A model that opencode has no price for costs 0.
    dollars: countAt(step, 'cost') || undefined,
  };
}

function troubleOf(error: unknown): Trouble {
  const name = textAt(error, 'name');
  const message = textAt(error, 'data', 'message') ?? name ?? 'The session failed.';
  if (name === 'ProviderAuthError') return { kind: 'signed-out', message };
  // It says only this of a model that it does not know, or whose provider has no login.
  if (message.startsWith('Unexpected server error'))
    return {
      kind: 'error',
      message: `${message} If \`opencode models\` lacks the model, run \`opencode auth login\`.`,
    };
  return serviceError(countAt(error, 'data', 'statusCode'), message);
}

function launch(job: Job): Launch {
  let steps: Usage[] = [];
  let failure: Trouble | undefined;
  let said = '';
  return {
    args: [
      // Without a title it asks a model for one. Without --dir it believes $PWD.
      ...['run', '--format=json', '--title=Paceline task', `--dir=${job.worktree}`, `--agent=${AGENT}`],
      ...(job.model ? [`--model=${job.model}`] : []),
    ],
    env: {
      OPENCODE_CONFIG_CONTENT: configWith(job.commands, process.env.OPENCODE_CONFIG_CONTENT),
      OPENCODE_DISABLE_AUTOUPDATE: '1',
    },
    hear(event) {
      if (event.type === 'error') failure ??= troubleOf(event.error);
      if (event.type === 'text') said = textAt(event, 'part', 'text') ?? said;
      if (event.type === 'step_start') failure = undefined;
      if (event.type !== 'step_finish') return;
      const step = usageOf(event.part, job.model);
      // A step with no tokens has no cost either, and must not make the others' unknown.
      if (TOKEN_KINDS.some((kind) => step[kind] > 0)) steps = byModel([...steps, step]);
    },
    usage: () => steps,
    trouble: () => failure,
    summary: () => said,
  };
}

export const opencode: Adapter = {
  program: 'opencode',
  package: 'opencode-ai',
  // It is never certain: opencode offers free models to someone with no login at all.
  signedOut: async () => undefined,
  launch,
  callIn: (event) =>
    event.type === 'tool_use'
      ? { tool: textAt(event, 'part', 'tool') ?? 'tool', input: field(event, 'part', 'state', 'input') }
      : undefined,
};
