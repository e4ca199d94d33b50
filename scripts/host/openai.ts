// A scripted stand-in for OpenAI's Responses and Chat Completions APIs.
import http from 'node:http';
import { json } from 'node:stream/consumers';
import type { ToolUse } from './model.ts';

/** Text ends the model's turn. A tool goes on to its result. A number is the HTTP status of a refusal. */
export type Answer = string | ToolUse | number;

export interface Question {
  model: string;
  /** Everything that the CLI has sent in this conversation, as JSON. */
  history: string;
  /** The result of each tool so far. */
  results: string[];
  tools: string[];
}

export type Responder = (question: Question) => Answer | Promise<Answer>;

/** What every answer claims to have used. As in the real APIs, input includes cached, and output includes reasoning. */
const TOKENS = { input: 1000, cached: 400, output: 100, reasoning: 30 };

interface Item {
  type?: string;
  role?: string;
  output?: unknown;
  content?: unknown;
}

interface RequestBody {
  model: string;
  input?: Item[];
  messages?: Item[];
  tools?: { name?: string; function?: { name: string } }[];
}

type Protocol = (model: string, answer: string | ToolUse, id: string) => string[];

const responses: Protocol = (model, answer, id) => {
  const item =
    typeof answer === 'string'
      ? { type: 'message', id: `msg_${id}`, role: 'assistant', content: [{ type: 'output_text', text: answer }] }
      : { type: 'function_call', call_id: `call_${id}`, name: answer.name, arguments: JSON.stringify(answer.input) };
  const usage = {
    input_tokens: TOKENS.input,
    input_tokens_details: { cached_tokens: TOKENS.cached },
    output_tokens: TOKENS.output,
    output_tokens_details: { reasoning_tokens: TOKENS.reasoning },
    total_tokens: TOKENS.input + TOKENS.output,
  };
  return [
    { type: 'response.created', response: { id, model } },
    { type: 'response.output_item.done', output_index: 0, item },
    { type: 'response.completed', response: { id, model, usage } },
  ].map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}`);
};

const chatCompletions: Protocol = (model, answer, id) => {
  const call = ({ name, input }: ToolUse): object => ({
    index: 0,
    id: `call_${id}`,
    type: 'function',
    function: { name, arguments: JSON.stringify(input) },
  });
  const [delta, finish_reason] =
    typeof answer === 'string' ? [{ content: answer }, 'stop'] : [{ tool_calls: [call(answer)] }, 'tool_calls'];
  const usage = {
    prompt_tokens: TOKENS.input,
    prompt_tokens_details: { cached_tokens: TOKENS.cached },
    completion_tokens: TOKENS.output,
    completion_tokens_details: { reasoning_tokens: TOKENS.reasoning },
    total_tokens: TOKENS.input + TOKENS.output,
  };
  const chunks = [
    { choices: [{ index: 0, delta: { role: 'assistant', ...delta }, finish_reason: null }] },
    { choices: [{ index: 0, delta: {}, finish_reason }], usage },
  ].map((chunk) => JSON.stringify({ id, object: 'chat.completion.chunk', created: 0, model, ...chunk }));
  return [...chunks, '[DONE]'].map((data) => `data: ${data}`);
};

const PROTOCOLS: Record<string, Protocol> = { '/v1/responses': responses, '/v1/chat/completions': chatCompletions };

function questionOf({ model, input, messages, tools = [] }: RequestBody): Question {
  const items = input ?? messages ?? [];
  const results = items
    .filter(({ type, role }) => type === 'function_call_output' || role === 'tool')
    .map(({ output, content }) => output ?? content)
    .map((result) => (typeof result === 'string' ? result : JSON.stringify(result)));
  const names = tools.flatMap((tool) => tool.name ?? tool.function?.name ?? []);
  return { model, history: JSON.stringify(items), results, tools: names };
}

function refuse(response: http.ServerResponse, status: number): void {
  // The words tell nothing of the status, so a client is understood only by what it says itself.
  const error = { message: 'The scripted model declines.', type: 'scripted', code: null };
  response.writeHead(status, { 'content-type': 'application/json', 'retry-after': '0', 'retry-after-ms': '10' });
  response.end(JSON.stringify({ error }));
}

export function scriptedOpenAi(respond: Responder): http.Server {
  let serial = 0;
  return http.createServer(async (request, response) => {
    const protocol = PROTOCOLS[request.url?.split('?')[0] ?? ''];
    if (!protocol || request.method !== 'POST') return refuse(response, 404);
    // A client that is killed may leave half a request.
    const body = (await json(request).catch(() => undefined)) as RequestBody | undefined;
    if (!body) return refuse(response, 400);
    const answer = await respond(questionOf(body));
    if (typeof answer === 'number') return refuse(response, answer);
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(`${protocol(body.model, answer, String(++serial)).join('\n\n')}\n\n`);
  });
}
