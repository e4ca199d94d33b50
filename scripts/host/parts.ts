// The main thread's part, scripted to do what Paceline's skills say.
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { type Opening, type Script, type ToolUse, use } from './model.ts';

export const sprintTool = (name: string, input: object = {}): ToolUse => use(TOOL_PREFIX + name, input);

/** The task that an executor was started for. */
export function assignedTask({ prompt }: Opening): string | undefined {
  return /Your task is (\S+)\. Call task_begin/.exec(prompt)?.[1];
}

export function worktreeIn(brief: string): string {
  const worktree = /^Work in (.*)\. Paceline commits/m.exec(brief)?.[1];
  if (!worktree) throw new Error(`task_begin gave no brief:\n${brief}`);
  return worktree;
}

/** Claude Code appends reminders of its own to a tool's result. */
const resultOnly = (news: string): string => news.replace(/\s*<system-reminder>[\s\S]*$/, '');
const hasReport = (news: string): boolean => news.includes('<task-notification>');

async function* awaitAgent(subagent_type: string, prompt: string): Script {
  if (!hasReport(yield use('Agent', { subagent_type, description: subagent_type, prompt }))) yield 'Waiting.';
  return undefined;
}

export async function* planning(goal: string): Script {
  yield use('Skill', { skill: 'paceline:planning' });
  yield* awaitAgent('paceline:planner', goal);
  yield* awaitAgent('paceline:critic', goal);
  yield use('ToolSearch', { query: `select:${TOOL_PREFIX}sprint_status` });
  return resultOnly(yield sprintTool('sprint_status'));
}

interface Next {
  dispatch: { subagent_type: string; description: string; prompt: string }[];
  stuck?: Next['dispatch'];
  next: string;
}

export async function* dispatching(): Script {
  yield use('Skill', { skill: 'paceline:dispatching' });
  yield use('ToolSearch', { query: `select:${TOOL_PREFIX}sprint_next,${TOOL_PREFIX}sprint_status` });
  for (;;) {
    let news = yield sprintTool('sprint_next');
    const { dispatch, stuck = [], next }: Next = JSON.parse(/^\{"dispatch".*/m.exec(news)?.[0] ?? news);
    if (next.startsWith('Nothing')) break;
    const agents = [...dispatch, ...stuck].map(({ subagent_type, description, prompt }) =>
      use('Agent', { subagent_type, description, prompt }),
    );
    if (agents.length > 0) news += yield agents;
    if (!hasReport(news)) yield 'Waiting.';
  }
  const status = resultOnly(yield sprintTool('sprint_status'));
  // A report that was already on its way starts one more turn.
  for (;;) yield status;
}
