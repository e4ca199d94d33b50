// The main thread's part, scripted to do what Paceline's skills say.
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { type Opening, type Script, type ToolUse, use } from './model.ts';

export const sprintTool = (name: string, input: object = {}): ToolUse => use(TOOL_PREFIX + name, input);

/** The task that an executor was started for. */
export function assignedTask({ prompt }: Opening): string | undefined {
  return /Your task is (\S+)\. Call task_begin/.exec(prompt)?.[1];
}

/** The job that a planner, critic or judge was started for. */
export function assignedJob({ agent, prompt }: Opening): string | undefined {
  return agent && /Your job is (\S+)\. Call plan_context/.exec(prompt)?.[1];
}

export function worktreeIn(brief: string): string {
  const worktree = /^Work in (.*)\. Paceline commits/m.exec(brief)?.[1];
  if (!worktree) throw new Error(`task_begin gave no brief:\n${brief}`);
  return worktree;
}

/** Claude Code appends reminders of its own to a tool's result. */
const resultOnly = (news: string): string => news.replace(/\s*<system-reminder>[\s\S]*$/, '');
const hasReport = (news: string): boolean => news.includes('<task-notification>');

interface Next {
  dispatch: { subagent_type: string; description: string; prompt: string }[];
  stuck?: Next['dispatch'];
  tell?: string;
  next: string;
}

const nextIn = (news: string): Next => JSON.parse(/^\{"dispatch".*/m.exec(news)?.[0] ?? news);
const starting = (agents: Next['dispatch']): ToolUse[] =>
  agents.map(({ subagent_type, description, prompt }) => use('Agent', { subagent_type, description, prompt }));

export async function* planning(): Script {
  yield use('Skill', { skill: 'paceline:planning' });
  yield use('ToolSearch', { query: `select:${TOOL_PREFIX}plan_next,${TOOL_PREFIX}sprint_status` });
  for (let input = {}; ; ) {
    const { dispatch, next, tell = '' } = nextIn(yield sprintTool('plan_next', input));
    input = next.startsWith('Wait') ? { ended: true } : {};
    if (next.includes('stop')) return tell;
    if (next.includes('sprint_status')) return `${resultOnly(yield sprintTool('sprint_status'))}\n${tell}`;
    let news = dispatch.length > 0 ? yield starting(dispatch) : '';
    while (news.split('<task-notification>').length <= dispatch.length) news += yield 'Waiting.';
  }
}

export async function* dispatching(): Script {
  yield use('Skill', { skill: 'paceline:dispatching' });
  yield use('ToolSearch', { query: `select:${TOOL_PREFIX}sprint_next,${TOOL_PREFIX}sprint_status` });
  for (;;) {
    let news = yield sprintTool('sprint_next');
    const { dispatch, stuck = [], next } = nextIn(news);
    if (next.startsWith('Nothing')) break;
    const agents = starting([...dispatch, ...stuck]);
    if (agents.length > 0) news += yield agents;
    if (!hasReport(news)) yield 'Waiting.';
  }
  const status = resultOnly(yield sprintTool('sprint_status'));
  // A report that was already on its way starts one more turn.
  for (;;) yield status;
}

/** Whether the main thread has been told to start the reviewer, or this is the reviewer. */
export const isReviewing = ({ prompt }: Opening): boolean => prompt.includes('Next: The reviewer reads the code');
export const isReviewer = ({ agent, prompt }: Opening): boolean =>
  Boolean(agent) && prompt.includes('Call review_brief.');

export async function* reviewing(): Script {
  yield use('ToolSearch', { query: `select:${TOOL_PREFIX}sprint_status` });
  let news = yield starting([
    { subagent_type: 'paceline:reviewer', description: 'Review', prompt: 'Call review_brief.' },
  ]);
  while (!hasReport(news)) news = yield 'Waiting.';
  return resultOnly(yield sprintTool('sprint_status'));
}
