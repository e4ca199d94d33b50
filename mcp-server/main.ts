import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { CallToolRequestSchema, type CallToolResult, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import { HOOK_TOOL } from '../engine/guard/call.ts';
import { advertised } from '../engine/input/schema.ts';
import { headlessExecutor, syncCommand } from '../engine/process/environment.ts';
import { interruption } from '../engine/process/interrupt.ts';
import { Project } from '../engine/project.ts';
import { explain, Misuse, Refusal } from '../engine/refusal.ts';
import { clip, printable } from '../engine/text.ts';
import { ServedHooks } from '../hooks/served.ts';
import { version } from '../package.json';
import { TOOLS } from './tools.ts';

const ending = interruption();
let opening: Promise<Project> | undefined;

/** A failure is not remembered: the folder may become a repository later. */
function project(): Promise<Project> {
  opening ??= Project.open(process.cwd(), {
    signal: ending.signal,
    syncCommand: syncCommand(),
    report: (line) => console.error(printable(line)),
  });
  return opening.catch((error) => {
    opening = undefined;
    throw error;
  });
}

/** An executor that `run` started has its brief already, and no say over the sprint. */
const offered = TOOLS.filter(({ name }) => !headlessExecutor() || name === 'task_finish');
const hooks = new ServedHooks(process.cwd(), project);
const result = (text: string, ok: boolean): CallToolResult => ({
  content: [{ type: 'text', text }],
  ...(!ok && { isError: true }),
});

const server = new Server(
  { name: 'paceline', version },
  {
    capabilities: { tools: {} },
    // The default is built at the start, and serves only elicitation.
    jsonSchemaValidator: { getValidator: (schema) => new AjvJsonSchemaValidator().getValidator(schema) },
  },
);

server.setRequestHandler(ListToolsRequestSchema, () => ({
  tools: offered.map(({ name, description, input }) => ({
    name,
    description,
    inputSchema: { ...advertised(input), type: 'object' as const },
  })),
}));

server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
  const input = params.arguments ?? {};
  try {
    if (params.name === HOOK_TOOL) return result(JSON.stringify(await hooks.answer(input)), true);
    const tool = offered.find(({ name }) => name === params.name);
    if (!tool)
      throw new Misuse(
        `There is no tool ${clip(params.name, 60)}. Tools: ${offered.map(({ name }) => name).join(', ')}.`,
      );
    const caller = hooks.takeCaller(params._meta?.['claudecode/toolUseId']);
    const outcome = await tool.perform({ actor: 'agent', caller, project }, input);
    return result(outcome.text, outcome.ok);
  } catch (error) {
    return result(explain(error), false);
  }
});

// Once the commands that are running have been ended, nothing keeps the process alive.
process.stdin.on('end', () => ending.abort(new Refusal('The client has gone.')));
ending.signal.addEventListener('abort', () => process.stdin.destroy());
void server.connect(new StdioServerTransport());
