// The hooks that the running server answers, as they fire too often to start a process for.
import { TOOL_PREFIX } from '../engine/guard/call.ts';
import { checkoutRoot } from '../engine/guard/disk.ts';
import { recordOf } from '../engine/input/json.ts';
import type { Call } from '../engine/operations/operation.ts';
import { headlessExecutor } from '../engine/process/environment.ts';
import type { Project } from '../engine/project.ts';
import { type Fields, fieldsOf } from './fields.ts';
import { Spending } from './spending.ts';
import { MainStops, onExecutorStop } from './stops.ts';
import { ToolCallHooks } from './tool-calls.ts';

const MAX_CALLERS = 1000;

export class ServedHooks {
  /** A tool call carries no identity, only the id that its PreToolUse hook saw a moment before. */
  private readonly callers = new Map<string, Call['caller']>();
  private readonly toolCalls = new ToolCallHooks();
  private readonly spending = new Spending();
  private readonly mainStops = new MainStops();

  constructor(
    private readonly cwd: string,
    private readonly open: () => Promise<Project>,
  ) {}

  async answer(input: Record<string, unknown>): Promise<object> {
    // A Claude Code that `run` started is an executor as a whole.
    const executor = headlessExecutor();
    const fields = { ...fieldsOf(input), ...(executor && { agent: executor, role: 'paceline:executor' }) };
    const project = checkoutRoot(this.cwd) ? await this.open().catch(() => undefined) : undefined;
    switch (fields.event) {
      case 'PreToolUse':
        if (fields.tool?.startsWith(TOOL_PREFIX)) this.remember(fields);
        return this.beforeCall(project, fields);
      case 'PostToolBatch':
        return this.toolCalls.after(project, fields);
      case 'SubagentStop':
      case 'Stop':
        await this.spending.settle(fields.agent).catch(() => {});
        if (!project || executor) return {};
        return fields.event === 'Stop' ? this.mainStops.onStop(project, fields) : onExecutorStop(project, fields);
      default:
        return {};
    }
  }

  /** Spend that cannot be booked, as with a damaged journal, is left to the guard, which then denies the call. */
  private async beforeCall(project: Project | undefined, fields: Fields): Promise<object> {
    const weigh = async (open: Project): Promise<ReturnType<Spending['starting']> & { ends?: boolean }> => {
      const overrun = await this.spending.before(open, fields);
      return overrun ? { overrun, ends: true } : this.spending.starting(open, fields);
    };
    const { overrun, ends, input } = (project && (await weigh(project).catch(() => undefined))) ?? {};
    if (overrun) {
      const reason = `Paceline stopped this call (budget): ${overrun.replace('budget: ', '')}. Any work is kept. Tell the user.`;
      const denial = { hookEventName: 'PreToolUse', permissionDecision: 'deny', permissionDecisionReason: reason };
      return { ...(ends && { continue: false, stopReason: reason }), hookSpecificOutput: denial };
    }
    const answer = await this.toolCalls.before(project, fields);
    // An agent that is ended here gets no hook for its stop.
    if ('continue' in answer) await this.spending.settle(fields.agent).catch(() => {});
    const output = recordOf(recordOf(answer).hookSpecificOutput);
    return input && output.permissionDecision === 'allow'
      ? { hookSpecificOutput: { ...output, updatedInput: input } }
      : answer;
  }

  takeCaller(use: unknown): Call['caller'] {
    const caller = this.callers.get(String(use));
    this.callers.delete(String(use));
    return caller;
  }

  private remember({ use = '', tool, session, agent, role, cwd }: Fields): void {
    if (tool === `${TOOL_PREFIX}sprint_next`) this.mainStops.dispatchers.add(session);
    this.callers.set(use, { agent, role, cwd });
    // A call that the user's rules deny never arrives to take its entry.
    const [oldest = ''] = this.callers.keys();
    if (this.callers.size > MAX_CALLERS) this.callers.delete(oldest);
  }
}
