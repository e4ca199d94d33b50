// The hooks that run as a process of their own: one payload on stdin, one answer on stdout.
import { text } from 'node:stream/consumers';
import { type Schema, strictCheck } from '../engine/input/schema.ts';
import { explain } from '../engine/refusal.ts';
import { onCommand } from './command.ts';
import { onSessionStart } from './session.ts';

interface Payload {
  hook_event_name: string;
  cwd: string;
  session_id?: string;
  source?: string;
  command_name?: string;
  command_args?: string;
}

const string: Schema = { type: 'string' };
const checkPayload = strictCheck({
  type: 'object',
  properties: { hook_event_name: string, cwd: string, command_name: string, command_args: string },
  required: ['hook_event_name', 'cwd'],
});

async function answer(payload: Payload): Promise<object | undefined> {
  // The server runs in the project's folder, and both must see one repository wherever the shell has gone since.
  const cwd = process.env.CLAUDE_PROJECT_DIR || payload.cwd;
  const { hook_event_name: event, session_id: session, command_name = '', command_args = '' } = payload;
  if (event === 'SessionStart') return onSessionStart(cwd, payload.source, session);
  return event === 'UserPromptExpansion' ? onCommand(command_name, command_args, cwd, session) : undefined;
}

async function main(): Promise<void> {
  const payload: Payload = JSON.parse(await text(process.stdin));
  const [violation] = checkPayload(payload);
  if (violation) throw new Error(`the hook's payload is not as expected: ${violation.message}`);
  const output = await answer(payload);
  if (output) process.stdout.write(JSON.stringify(output));
}

main().catch((error) => {
  console.error(explain(error));
  process.exitCode = 1;
});
