// What Paceline puts before a model, counted in the requests that the real Claude Code sends.
import fs from 'node:fs';
import path from 'node:path';
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { type } from '../../scripts/host/claude.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast } from './cast.ts';
import { connect } from './client.ts';
import { task } from './plans.ts';
import { makeRepo } from './repo.ts';

const args = ['--plugin-dir', ROOT];
const IDS = ['token-bucket', 'middleware', 'retry-header', 'limit-docs'];
/** The orchestrator is loaded only when a task fails or stops. */
const PROMPTS = [
  'commands/sprint-start.md',
  'skills/dispatching/SKILL.md',
  'agents/executor.md',
  'agents/orchestrator.md',
];

const bytes = (value) => Buffer.byteLength(typeof value === 'string' ? value : JSON.stringify(value));
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const blocksOf = ({ content }) => (typeof content === 'string' ? [{ type: 'text', text: content }] : content);
const callsIn = ({ messages }) => messages.flatMap(blocksOf).filter((block) => block.type === 'tool_use');

/** In a chain no two tasks share a call to sprint_next, so it costs the most for each. */
const chain = (length) =>
  IDS.slice(0, length).map((id, index) =>
    task(id, { title: `Add the ${id} part of the rate limiter`, after: IDS.slice(0, index).slice(-1) }),
  );

/** The last request of each conversation, which holds all of it. The main thread's comes first. */
async function conversations(repo, prompt, options) {
  const last = new Map();
  await type(repo, prompt, { ...options, listener: (body, agent) => last.set(agent, body) });
  return [...last.values()];
}

/** The answers of our tools, the prompts that they have the model repeat, each executor's report, and what hooks add. */
function ownText(main) {
  const calls = callsIn(main);
  const ours = new Set(calls.filter(({ name }) => name.startsWith(TOOL_PREFIX)).map(({ id }) => id));
  const blocks = main.messages.flatMap(blocksOf);
  const added = /(?<=<result>).*?(?=<\/result>)|hook (?:additional context|feedback):.*?(?=\n\n|$)/gs;
  return [
    ...blocks
      .filter((block) => ours.has(block.tool_use_id))
      .flatMap((block) => blocksOf(block).map(({ text }) => text)),
    ...calls.filter(({ name }) => name === 'Agent').map(({ input }) => input),
    ...blocks.flatMap(({ text = '' }) => text.match(added) ?? []),
  ];
}

async function sprintOf(length) {
  const repo = makeRepo();
  await repo.approved(chain(length));
  const all = await conversations(repo, '/sprint-start', { args, cast: cast() });
  const { tasks } = await repo.status();
  if (!tasks.every(({ state, attempts }) => state === 'merged' && attempts === 1))
    throw new Error(`A task did not merge first time: ${JSON.stringify(tasks)}`);
  return {
    // A task's own work is its one Write.
    calls: all.flatMap(callsIn).filter(({ name }) => name !== 'Write').length,
    own: sum(ownText(all[0]).map(bytes)),
    whole: bytes(all[0].messages),
  };
}

/** Each figure, with its target where it has one. */
export async function footprint() {
  const repo = makeRepo();
  const firstRequest = async (options) => bytes((await conversations(repo, 'Hello', options))[0]);
  const bare = await firstRequest({});
  const idle = await firstRequest({ args });
  await repo.approved(chain(IDS.length));
  const open = await firstRequest({ args });
  const tools = await (await connect(repo)).client.listTools();
  const [short, long] = [await sprintOf(1), await sprintOf(IDS.length)];
  const perTask = (key) => Math.ceil((long[key] - short[key]) / (IDS.length - 1));
  return {
    'Bytes added to the first request': { measured: idle - bare, target: 3000 },
    'The same, with a sprint open': { measured: open - bare },
    'Bytes of tools/list': { measured: bytes(tools), target: 12_000 },
    'Bytes of prompts to execute a sprint': {
      measured: sum(PROMPTS.map((file) => fs.statSync(path.join(ROOT, file)).size)),
      target: 10_000,
    },
    'Coordinating calls for each task': { measured: perTask('calls'), target: 4 },
    'Coordinating calls once in a sprint': { measured: short.calls - perTask('calls') },
    'Bytes of our text in the main context for each task': { measured: perTask('own'), target: 600 },
    "The same, with Claude Code's text and JSON": { measured: perTask('whole') },
  };
}

/** The figures that pass their targets, or that counted nothing. */
export const misses = (figures) =>
  Object.entries(figures).filter(([, { measured, target = Infinity }]) => !(measured > 0 && measured <= target));
