// The hooks that run as a process of their own: one payload on stdin, one answer on stdout.
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { type Schema, strictCheck } from '../engine/input/schema.ts';
import { AGENT_MARKER } from '../engine/process/environment.ts';
import { explain } from '../engine/refusal.ts';
import { onCommand } from './command.ts';

interface Payload {
  hook_event_name: string;
  cwd: string;
  command_name?: string;
  command_args?: string;
}

const string: Schema = { type: 'string' };
const checkPayload = strictCheck({
  type: 'object',
  properties: { hook_event_name: string, cwd: string, command_name: string, command_args: string },
  required: ['hook_event_name', 'cwd'],
});

/** Claude Code applies this file to its agents' shells, and not to hooks. */
function markAgentShells(): void {
  const file = process.env.CLAUDE_ENV_FILE;
  if (file) fs.appendFileSync(file, `export ${AGENT_MARKER}=1\n`);
}

async function main(): Promise<void> {
  const payload: Payload = JSON.parse(await text(process.stdin));
  if (payload?.hook_event_name === 'SessionStart') return markAgentShells();
  const [violation] = checkPayload(payload);
  if (violation) throw new Error(`the hook's payload is not as expected: ${violation.message}`);
  if (payload.hook_event_name !== 'UserPromptExpansion') return;
  // The server runs in the project's folder, and both must see one repository wherever the shell has gone since.
  const cwd = process.env.CLAUDE_PROJECT_DIR || payload.cwd;
  const answer = await onCommand(payload.command_name ?? '', payload.command_args ?? '', cwd);
  if (answer) process.stdout.write(JSON.stringify(answer));
}

main().catch((error) => {
  console.error(explain(error));
  process.exitCode = 1;
});
