import os from 'node:os';
import { ROLES, type Role } from '../config/rules.ts';
import type { Repository } from '../git/repository.ts';
import { realPath } from './disk.ts';
import { UNKNOWN, type Write } from './effects.ts';
import { reach } from './shell/network.ts';
import { Walker } from './shell/walk.ts';
import { type Place, Trace } from './trace.ts';

export const TOOL_PREFIX = 'mcp__plugin_paceline_sprint__';
/** The server's tool for Claude Code's hooks. It is left out of tools/list, so that no model is offered it. */
export const HOOK_TOOL = 'hook';

export const EDIT_TOOLS = ['Edit', 'MultiEdit', 'Write', 'NotebookEdit'];
export const READ_TOOLS = ['Read', 'Grep', 'Glob'];
const SHELL_TOOLS = ['Bash', 'Monitor'];

export interface ToolCall {
  tool: string;
  input: Record<string, unknown>;
  cwd: string;
  role: Role;
  agent?: string;
}

export function roleOf(agentType: string | undefined, agent: string | undefined): Role {
  return ROLES.find((role) => agentType === `paceline:${role}`) ?? (agent ? 'other' : 'main');
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function resultOfEdit({ content, old_string, new_string, replace_all }: ToolCall['input']): Write['becomes'] {
  if (typeof content === 'string') return { text: content };
  if (typeof old_string !== 'string' || typeof new_string !== 'string') return undefined;
  return {
    edit: (text) =>
      replace_all ? text.split(old_string).join(new_string) : text.replace(old_string, () => new_string),
  };
}

function startingPlace(cwd: string): Place {
  const { GITEA_API_URL = 'https://gitea/api/v1', GITHUB_API_URL = 'https://api.github.com' } = process.env;
  const variables = { HOME: os.homedir(), TMPDIR: os.tmpdir(), GITEA_API_URL, GITHUB_API_URL };
  return { cwd: realPath(cwd), variables, checkouts: {} };
}

/** What a tool call would do. */
export async function traceCall(repo: Repository, { tool, input, cwd }: ToolCall): Promise<Trace> {
  const trace = new Trace(repo);
  const place = startingPlace(cwd);
  const file = textOf(input.file_path ?? input.notebook_path ?? input.path)?.replace(/^~(?=\/|$)/, () => os.homedir());
  const command = textOf(input.command);
  if (SHELL_TOOLS.includes(tool) && command) await new Walker(trace).script(command, place);
  else if (tool === 'PowerShell' && command) trace.add({ kind: 'unclear', text: command, language: 'shell' });
  else if (EDIT_TOOLS.includes(tool) && file) await trace.write(place, file, { becomes: resultOfEdit(input) });
  else if (READ_TOOLS.includes(tool) && file) await trace.read(place, file);
  else if (tool === 'WebFetch' || tool === 'WebSearch') reach(trace, textOf(input.url) ?? UNKNOWN);
  return trace;
}
