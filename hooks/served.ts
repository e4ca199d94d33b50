// The hooks that the running server answers, as they fire too often to start a process for.
import { executorPermission, isOwn, type Permission, TOOL_PREFIX, type ToolCall } from '../engine/guard/permissions.ts';
import { TOOLS } from '../engine/operations/catalog.ts';
import { EXECUTOR } from '../engine/operations/execution.ts';
import type { Call } from '../engine/operations/operation.ts';
import type { Project } from '../engine/project.ts';
import { explain } from '../engine/refusal.ts';
import { claims } from '../engine/sprint/state.ts';
import { Hold } from '../engine/task/hold.ts';
import { giveUp } from '../engine/task/stop.ts';
import { mirror } from '../engine/trackers/mirror.ts';

/** Left out of tools/list, so that no model is offered it. */
export const HOOK_TOOL = 'hook';

/** As hooks.json fills them in: each is text, and empty where the payload has no such field. */
type Fields = Partial<Record<'event' | 'cwd' | 'agent' | 'role' | 'tool' | 'input' | 'use' | 'reminded', string>>;

const TOOL_NAMES = TOOLS.map(({ name }) => name);
const MAX_CALLERS = 1000;

function toolAnswer(permission: Permission): object {
  if (!permission) return {};
  const denial = permission.decision === 'deny' ? permission : undefined;
  return {
    ...(denial?.stop && { continue: false, stopReason: denial.reason }),
    hookSpecificOutput: {
      hookEventName: 'PreToolUse',
      permissionDecision: permission.decision,
      permissionDecisionReason: denial?.reason,
    },
  };
}

export class ServedHooks {
  /** A tool call carries no identity, only the id that its PreToolUse hook saw a moment before. */
  private readonly callers = new Map<string, Call['caller']>();

  constructor(private readonly project: () => Promise<Project>) {}

  async answer(input: Record<string, unknown>): Promise<object> {
    const fields: Fields = Object.fromEntries(
      Object.entries(input).flatMap(([key, value]) => (typeof value === 'string' && value ? [[key, value]] : [])),
    );
    if (fields.event === 'PreToolUse') return toolAnswer(await this.beforeTool(fields));
    return fields.event === 'SubagentStop' ? this.afterExecutor(fields) : {};
  }

  takeCaller(use: unknown): Call['caller'] {
    const caller = this.callers.get(String(use));
    this.callers.delete(String(use));
    return caller;
  }

  private remember({ use = '', agent, role, cwd }: Fields): void {
    this.callers.set(use, { agent, role, cwd });
    // A call that the user's rules deny never arrives to take its entry.
    const [oldest = ''] = this.callers.keys();
    if (this.callers.size > MAX_CALLERS) this.callers.delete(oldest);
  }

  private async beforeTool(fields: Fields): Promise<Permission> {
    const { tool = '', cwd = '', agent, role } = fields;
    if (tool === TOOL_PREFIX + HOOK_TOOL) {
      return {
        decision: 'deny',
        reason: "Paceline stopped this call (hook-tool): that tool is Claude Code's own to call.",
      };
    }
    if (tool.startsWith(TOOL_PREFIX)) this.remember(fields);
    const isExecutor = role === EXECUTOR && agent !== undefined;
    try {
      const call: ToolCall = { tool, cwd, agent, input: JSON.parse(fields.input ?? '{}') };
      if (isOwn(call, TOOL_NAMES)) return { decision: 'allow' };
      return isExecutor ? executorPermission(call, (await this.project()).findSprint()) : undefined;
    } catch (error) {
      return isExecutor
        ? { decision: 'deny', reason: `Paceline could not judge this call (error): ${explain(error)}` }
        : undefined;
    }
  }

  /** An executor that ends with its task in hand is reminded once, and then its task is stopped. */
  private async afterExecutor({ agent, reminded }: Fields): Promise<object> {
    const project = await this.project();
    const sprint = project.findSprint();
    const held = sprint && agent && claims(sprint).find(({ claim }) => claim.agent === agent);
    if (!sprint || !held) return {};
    const hold = new Hold(project, sprint, held.task, held.claim);
    if (hold.progress.status === 'verifying') return {};
    if (reminded !== 'true') {
      return {
        decision: 'block',
        reason: `Task ${hold.id} is not merged. Call task_finish, with blocked: true if you cannot do it.`,
      };
    }
    await giveUp(hold, 'engine', 'its executor ended without finishing');
    await mirror(project);
    return {};
  }
}
