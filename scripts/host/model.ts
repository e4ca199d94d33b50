// A scripted stand-in for the Messages API.
import http from 'node:http';
import { json } from 'node:stream/consumers';

export interface ToolUse {
  name: string;
  input: object;
}

/** Text ends the model's turn. Tools go on to their results. */
export type Reply = string | ToolUse | ToolUse[];

/** One conversation: yields each reply, and is given all that Claude Code sends next. Ended, it answers "Done." */
export type Script = AsyncGenerator<Reply, Reply | undefined, string>;

export interface Opening {
  /** Absent for the main thread. */
  agent?: string;
  system: string;
  prompt: string;
  tools: string[];
  model: string;
}

/** What a script throws to have the service answer with this status. */
export class ServiceError extends Error {
  constructor(readonly status: number) {
    super(`Status ${status}`);
  }
}

/** What every request uses. */
export const USAGE = {
  input_tokens: 10_000,
  output_tokens: 1000,
  cache_read_input_tokens: 5000,
  cache_creation_input_tokens: 2000,
};

export type Cast = (opening: Opening) => Script | undefined;

/** Sees each request of a conversation, before its script does. */
export type Listener = (body: RequestBody, agent?: string) => void;

type Content = string | { type: string; text?: string; content?: Content }[];

export interface RequestBody {
  model: string;
  system?: Content;
  messages: { role: string; content: Content }[];
  tools?: { name: string }[];
}

export const use = (name: string, input: object = {}): ToolUse => ({ name, input });

function textOf(content: Content = ''): string {
  return typeof content === 'string' ? content : content.map((block) => block.text ?? textOf(block.content)).join('\n');
}

function stream(response: http.ServerResponse, model: string, reply: Reply, serial: number): void {
  const send = (type: string, data: object): boolean =>
    response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
  const usage = USAGE;
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  send('message_start', {
    message: { id: `msg_${serial}`, type: 'message', role: 'assistant', model, content: [], usage },
  });
  for (const [index, block] of [reply].flat().entries()) {
    const [content_block, delta] =
      typeof block === 'string'
        ? [
            { type: 'text', text: '' },
            { type: 'text_delta', text: block },
          ]
        : [
            { type: 'tool_use', id: `toolu_${serial}_${index}`, name: block.name, input: {} },
            { type: 'input_json_delta', partial_json: JSON.stringify(block.input) },
          ];
    send('content_block_start', { index, content_block });
    send('content_block_delta', { index, delta });
    send('content_block_stop', { index });
  }
  send('message_delta', { delta: { stop_reason: typeof reply === 'string' ? 'end_turn' : 'tool_use' }, usage });
  send('message_stop', {});
  response.end();
}

/** What a script throws is kept in `errors`, and ends its conversation. */
export function scriptedModel(cast: Cast, errors: unknown[], listener?: Listener): http.Server {
  const scripts = new Map<string, Script | undefined>();
  let serial = 0;

  async function reply(
    key: string,
    agent: string | undefined,
    { system, messages, model, tools = [] }: RequestBody,
  ): Promise<Reply> {
    // A request with no tools is Claude Code's own, such as for a title.
    if (tools.length === 0) return 'Done.';
    const since = messages.findLastIndex(({ role }) => role === 'assistant') + 1;
    const news = messages
      .slice(since)
      .map(({ content }) => textOf(content))
      .join('\n');
    if (!scripts.has(key))
      scripts.set(
        key,
        cast({ agent, model, system: textOf(system), prompt: news, tools: tools.map(({ name }) => name) }),
      );
    return (await scripts.get(key)?.next(news))?.value ?? 'Done.';
  }

  return http.createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/v1/messages') return void response.writeHead(404).end('{}');
    try {
      const body = (await json(request)) as RequestBody;
      const agent = request.headers['x-claude-code-agent-id']?.toString();
      if (body.tools?.length) listener?.(body, agent);
      const answer = await reply(`${request.headers['x-claude-code-session-id']}/${agent}`, agent, body);
      stream(response, body.model, answer, ++serial);
    } catch (error) {
      if (!(error instanceof ServiceError)) errors.push(error);
      response
        .writeHead(error instanceof ServiceError ? error.status : 400)
        .end(JSON.stringify({ type: 'error', error: { type: 'invalid_request_error', message: String(error) } }));
    }
  });
}
