// The hooks that the running server answers, as they fire too often to start a process for.
import { TOOL_PREFIX } from '../engine/guard/call.ts';
import { checkoutRoot } from '../engine/guard/disk.ts';
import type { Call } from '../engine/operations/operation.ts';
import type { Project } from '../engine/project.ts';
import { type Fields, fieldsOf } from './fields.ts';
import { MainStops, onExecutorStop } from './stops.ts';
import { ToolCallHooks } from './tool-calls.ts';

const MAX_CALLERS = 1000;

export class ServedHooks {
  /** A tool call carries no identity, only the id that its PreToolUse hook saw a moment before. */
  private readonly callers = new Map<string, Call['caller']>();
  private readonly toolCalls = new ToolCallHooks();
  private readonly mainStops = new MainStops();

  constructor(
    private readonly cwd: string,
    private readonly open: () => Promise<Project>,
  ) {}

  async answer(input: Record<string, unknown>): Promise<object> {
    const fields = fieldsOf(input);
    const project = checkoutRoot(this.cwd) ? await this.open().catch(() => undefined) : undefined;
    switch (fields.event) {
      case 'PreToolUse':
        if (fields.tool?.startsWith(TOOL_PREFIX)) this.remember(fields);
        return this.toolCalls.before(project, fields);
      case 'PostToolBatch':
        return this.toolCalls.after(project, fields);
      case 'SubagentStop':
        return project ? onExecutorStop(project, fields) : {};
      case 'Stop':
        return project ? this.mainStops.onStop(project, fields) : {};
      default:
        return {};
    }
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
