// What Paceline allows or denies on its own word. Where it says nothing, the user's permission rules decide.
import { NO_COMMAND, type Task } from '../plan/plan.ts';
import { Scope } from '../plan/scope.ts';
import { approvedTasks, filesOf } from '../sprint/approval.ts';
import type { Claim } from '../sprint/events.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { pathWithin } from './paths.ts';

export const TOOL_PREFIX = 'mcp__plugin_paceline_sprint__';

export interface ToolCall {
  tool: string;
  input: Record<string, unknown>;
  cwd: string;
  agent?: string;
}

export type Permission = { decision: 'allow' } | { decision: 'deny'; reason: string; stop?: boolean } | undefined;

const ALLOW: Permission = { decision: 'allow' };
const EDITS = ['Edit', 'Write', 'NotebookEdit'];

/** A command's `allowed-tools` lapses when an agent's report starts a new turn, so the hook allows these instead. */
export function isOwn({ tool, input }: ToolCall, tools: readonly string[]): boolean {
  if (tool.startsWith(TOOL_PREFIX)) return tools.includes(tool.slice(TOOL_PREFIX.length));
  const name = tool === 'Skill' ? input.skill : tool === 'Agent' && input.subagent_type;
  return typeof name === 'string' && name.startsWith('paceline:');
}

function approvedAction({ tool, input, cwd }: ToolCall, sprint: Sprint, task: Task, { worktree }: Claim): Permission {
  if (tool === 'Bash') {
    const { build, test } = sprint.approval?.terms ?? {};
    const approved = [task.check, build, test].filter((command) => command && command !== NO_COMMAND);
    const asApproved = approved.includes(String(input.command).trim()) && !input.dangerouslyDisableSandbox;
    return asApproved && pathWithin(worktree, cwd, '.') === '' ? ALLOW : undefined;
  }
  const file = EDITS.includes(tool) && pathWithin(worktree, cwd, String(input.file_path ?? input.notebook_path));
  const isProjectFile = file && !file.toLowerCase().split('/').includes('.git');
  return isProjectFile && new Scope(filesOf(sprint, task)).contains(file) ? ALLOW : undefined;
}

/** An executor acts only while it holds a task, and approval then allows its in-scope edits and its checks. */
export function executorPermission(call: ToolCall, sprint: Sprint | undefined): Permission {
  const held = sprint && claims(sprint).find(({ claim }) => claim.agent === call.agent);
  if (sprint && held) {
    const task = approvedTasks(sprint).get(held.task);
    return task && approvedAction(call, sprint, task, held.claim);
  }
  const former = sprint && [...sprint.worktrees.values()].find(({ agent }) => agent === call.agent);
  if (sprint && !former) {
    return {
      decision: 'deny',
      reason: 'Paceline stopped this call (no-task): you hold no task yet. Call task_begin first.',
    };
  }
  const why =
    sprint && former
      ? (progressOf(sprint, former.task).setAside?.reason ?? 'your turn at it is over')
      : 'no sprint is open';
  return {
    decision: 'deny',
    reason: `Paceline stopped this call (task-ended): ${why}. The work is kept. End your turn.`,
    stop: true,
  };
}
