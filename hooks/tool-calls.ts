// Before and after every tool call.

import { EDIT_TOOLS, roleOf, TOOL_PREFIX, type ToolCall } from '../engine/guard/call.ts';
import { gitPath } from '../engine/guard/disk.ts';
import { judge, objectionText, type Verdict } from '../engine/guard/judge.ts';
import { parsed, recordOf, recordsOf } from '../engine/input/json.ts';
import { callText } from '../engine/live/pulse.ts';
import type { Project } from '../engine/project.ts';
import type { Result } from '../engine/runaway/signals.ts';
import { Watch } from '../engine/runaway/watch.ts';
import type { Event } from '../engine/sprint/events.ts';
import { holdOf } from '../engine/task/hold.ts';
import { lines } from '../engine/text.ts';
import type { Fields } from './fields.ts';

/** A batch gives each result only as the model saw it, so a failure is known by how Claude Code words one. */
const FAILED =
  /^(Exit code \d+|<tool_use_error>|PreToolUse:\S+ hook |Permission to use |File does not exist|Command timed out)/;
/** A test run whose exit status a pipe has hidden. */
const FAILED_TESTS = /^(not ok |# fail [1-9]|ℹ fail [1-9]|--- FAIL|FAILED |\s*FAIL )/m;

function resultOf({ tool_name, tool_input, tool_response }: Record<string, unknown>): Result {
  const { command, file_path } = recordOf(tool_input);
  const blocks: unknown[] = [tool_response].flat();
  const output = blocks.map((block) => (typeof block === 'string' ? block : (recordOf(block).text ?? ''))).join('\n');
  const failed = FAILED.test(output) || (tool_name === 'Bash' && FAILED_TESTS.test(output));
  return { subject: `${tool_name} ${command ?? file_path}`, error: failed ? output : undefined };
}

/** The command itself is left out: it may hold a secret. A journal that cannot be written changes no verdict. */
async function journal(project: Project, { tool, role, agent }: ToolCall, { objections }: Verdict): Promise<void> {
  const events = objections.map(
    ({ rule, reason, action = 'block' }): Event => ({
      type: 'guard-objected',
      rule,
      action,
      reason,
      tool,
      role,
      agent,
    }),
  );
  if (events.length === 0) return;
  await project.journal
    .append(() => ({ at: new Date().toISOString(), sprint: project.findSprint()?.number ?? 0, events }))
    .catch(() => {});
}

function answer(call: ToolCall, { decision, objections }: Verdict, warning?: string): object {
  const [first] = objections;
  const denial = decision === 'deny' && first ? objectionText(call, first) : undefined;
  const context = lines(
    warning,
    ...objections.filter(({ action }) => action === 'warn').map((each) => objectionText(call, each)),
  );
  if (decision === 'pass' && !context) return {};
  return {
    ...(first?.rule === 'task-ended' && { continue: false, stopReason: denial }),
    hookSpecificOutput: {
      hookEventName: 'PreToolUse',
      ...(decision !== 'pass' && { permissionDecision: decision, permissionDecisionReason: denial }),
      ...(context && { additionalContext: context }),
    },
  };
}

export class ToolCallHooks {
  private readonly watches = new Map<string, Watch>();

  async before(project: Project | undefined, fields: Fields): Promise<object> {
    const { tool = '', cwd = process.cwd(), agent } = fields;
    const call: ToolCall = {
      tool,
      cwd,
      agent,
      role: roleOf(fields.role, agent),
      input: recordOf(parsed(fields.input)),
    };
    // The count comes first, since a call past the budget ends the claim that the verdict looks at.
    const warning = await this.watching(project, fields, async (watch) => {
      if (tool === `${TOOL_PREFIX}task_finish`) await watch.count();
      return tool.startsWith(TOOL_PREFIX) ? undefined : watch.beforeCall();
    });
    const verdict = await judge(project, call);
    await this.watching(project, fields, async (watch) => {
      const denial = verdict.decision === 'deny' ? verdict.objections[0]?.rule : undefined;
      await watch.show(callText(tool.replace(TOOL_PREFIX, ''), call.input, watch.hold.claim.worktree), denial);
      return undefined;
    });
    // Outside a sprint, only branches.strict is a reason to write anything.
    const isIdle = ['hook-tool', 'not-approved', 'task-ended', 'guard-error'].includes(
      verdict.objections[0]?.rule ?? '',
    );
    if (project && (!isIdle || project.hasJournal())) await journal(project, call, verdict);
    return answer(call, verdict, warning);
  }

  async after(project: Project | undefined, fields: Fields): Promise<object> {
    const additionalContext = await this.watching(project, fields, (watch) => {
      const calls = (recordsOf(fields.calls) ?? []).filter(
        ({ tool_name }) => !String(tool_name).startsWith(TOOL_PREFIX),
      );
      const edits = calls.filter(({ tool_name }) => EDIT_TOOLS.includes(String(tool_name)));
      const edited = edits.map(({ tool_input }) =>
        gitPath(watch.hold.claim.worktree, String(recordOf(tool_input).file_path)),
      );
      return watch.afterCalls(
        calls.map(resultOf),
        edited.filter((file) => !file.startsWith('..')),
      );
    });
    return additionalContext ? { hookSpecificOutput: { hookEventName: 'PostToolBatch', additionalContext } } : {};
  }

  /** Runs `work` if the caller is an executor with a task. What keeps the watch from working, the verdict meets too. */
  private async watching(
    project: Project | undefined,
    { agent }: Fields,
    work: (watch: Watch) => Promise<string | undefined>,
  ): Promise<string | undefined> {
    try {
      const hold = project && agent && holdOf(project, agent);
      if (!hold) return undefined;
      for (const [id, watch] of this.watches) if (watch.hold.progress.claim?.id !== id) this.watches.delete(id);
      const watch = this.watches.get(hold.claim.id) ?? new Watch(hold);
      this.watches.set(hold.claim.id, watch);
      return await work(watch);
    } catch {
      return undefined;
    }
  }
}
