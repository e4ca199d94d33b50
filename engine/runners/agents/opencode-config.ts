// What opencode is allowed. The rules belong to an agent of their own, since those outrank every rule of the user's.

import { parsed, recordOf } from '../../input/json.ts';
import { Refusal } from '../../refusal.ts';
import { field } from './fields.ts';
import { simpleCommands } from './simple-commands.ts';

export const AGENT = 'paceline';

/** A pattern has no quoting. `*` would match anything, and `{file:…}`, `{env:…}`, `~` and `$HOME` would be expanded. */
const literal = (text: string): string => text.replace(/\*|\{(?=env:|file:)|^[~$]/g, '?');

function permissions(commands: readonly string[]): object {
  const approved = simpleCommands(commands).flatMap(({ text, bare }) => [text, bare]);
  return {
    edit: 'allow',
    // The last rule that matches wins.
    bash: { '*': 'deny', ...Object.fromEntries(approved.map((text) => [literal(text), 'allow'])) },
    external_directory: 'deny',
    webfetch: 'deny',
    websearch: 'deny',
    // A subagent's usage is not printed.
    task: 'deny',
  };
}

const STRING = /("(?:\\.|[^"\\])*")/.source;
const COMMENTS = new RegExp(`${STRING}|//.*|/\\*[^]*?\\*/`, 'g');
const LAST_COMMAS = new RegExp(`${STRING}|,(?=\\s*[}\\]])`, 'g');

function usersConfig(text: string): object {
  const config = parsed(text.replace(COMMENTS, '$1').replace(LAST_COMMAS, '$1'));
  if (typeof config === 'object' && config !== null) return config;
  throw new Refusal(
    "OPENCODE_CONFIG_CONTENT is not a JSON object, so Paceline cannot add the task's permissions. Mend it.",
  );
}

/** The user's inline config, if there is one, with the agent added. */
export function configWith(commands: readonly string[], inline: string | undefined): string {
  const config = usersConfig(inline?.trim() || '{}');
  const extended = (key: string, added: object): object => ({ ...recordOf(field(config, key)), ...added });
  return JSON.stringify({
    ...config,
    agent: extended('agent', { [AGENT]: { mode: 'primary', permission: permissions(commands) } }),
    // Otherwise the run ends at the first thing that opencode would ask a person about, such as reading .env.
    experimental: extended('experimental', { continue_loop_on_deny: true }),
  });
}
