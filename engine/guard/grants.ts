// What Paceline allows on its own word, sparing the user a prompt. A deny rule of the user's still wins.

import { reviewFolder } from '../review/copy.ts';
import { approvedTasks, checksOf } from '../sprint/approval.ts';
import { EDIT_TOOLS, HOOK_TOOL, READ_TOOLS, TOOL_PREFIX, type ToolCall } from './call.ts';
import { isWithin, realPath } from './disk.ts';
import type { Effect, Write } from './effects.ts';
import { inScope, isRepair } from './rules/executor.ts';
import { matchOf, rulesFor } from './rules/project-rules.ts';
import { changesSomething, isSprintAgent } from './rules/roles.ts';
import type { Situation } from './rules/rule.ts';
import type { Trace } from './trace.ts';

/** Writes to the team's tracker, and the hook's own tool. */
const UNGRANTED = [
  'create_issue',
  'update_issue',
  'add_comment',
  'set_dependency',
  'create_label',
  'save_milestone',
  'write_wiki',
  'create_pull_request',
  HOOK_TOOL,
];

/** A command's `allowed-tools` lapses when an agent's report starts a new turn, so the hook allows these instead. */
export function isOwn({ tool, input }: ToolCall): boolean {
  if (tool.startsWith(TOOL_PREFIX)) return !UNGRANTED.includes(tool.slice(TOOL_PREFIX.length));
  const name = tool === 'Skill' ? input.skill : tool === 'Agent' && input.subagent_type;
  return typeof name === 'string' && name.startsWith('paceline:');
}

/** A task that has changed since its approval is still held to its scope, and is granted nothing. */
function isStillApproved({ sprint, assignment }: Situation): boolean {
  return sprint !== undefined && assignment !== undefined && approvedTasks(sprint).has(assignment.task.id);
}

/** The task's check, the build or the tests, word for word and from the worktree's root. */
export function isApprovedCommand({ tool, input, cwd }: ToolCall, situation: Situation): boolean {
  const { sprint, assignment } = situation;
  if (tool !== 'Bash' || input.dangerouslyDisableSandbox || !sprint || !assignment) return false;
  const { build, test } = sprint.approval?.terms ?? {};
  const approved = [...checksOf(sprint, assignment.task), build, test];
  return (
    approved.includes(String(input.command).trim()) &&
    realPath(cwd) === assignment.worktree &&
    isStillApproved(situation)
  );
}

const isUndoing = (effect: Effect): boolean =>
  effect.kind !== 'run' || /^(rm|git restore|git checkout) /.test(effect.words.join(' '));

/** An edit of the task's own files, or a plain command that only deletes or restores such files or strays. */
async function isOwnWork({ tool }: ToolCall, { effects }: Trace, situation: Situation): Promise<boolean> {
  const { assignment } = situation;
  const writes = effects.filter((effect): effect is Write => effect.kind === 'write');
  if (!assignment || writes.length === 0 || !isStillApproved(situation)) return false;
  if (!EDIT_TOOLS.includes(tool) && !(tool === 'Bash' && effects.every(isUndoing))) return false;
  for (const write of writes) {
    if (
      !isWithin(assignment.worktree, write.path) ||
      write.within ||
      /[\\/]\.git([\\/]|$)/i.test(write.path.slice(assignment.worktree.length))
    )
      return false;
    if (!inScope(assignment, write) && !(await isRepair(write, assignment, situation))) return false;
  }
  return true;
}

/** A rule's `allow` counts only for a sprint's agents, and only once a person has approved it. */
function isAllowedByRule({ tool }: ToolCall, { effects }: Trace, situation: Situation): boolean {
  if (!situation.sprint?.approval || !isSprintAgent(situation.role)) return false;
  const allows = rulesFor(situation).map(([, { allow }]) => allow);
  if (allows.some((allow) => matchOf(allow, { kind: 'tool', name: tool }, 'allow'))) return true;
  const runs = effects.filter(({ kind }) => kind === 'run');
  return (
    runs.length > 0 &&
    !effects.some(changesSomething) &&
    runs.every((run) => allows.some((allow) => matchOf(allow, run, 'allow')))
  );
}

/** The copy that the reviewer reads lies outside the project, where Claude Code would ask about each file. */
function readsReviewCopy({ tool, input }: ToolCall, { effects }: Trace, { role, project }: Situation): boolean {
  if (role !== 'reviewer' || !READ_TOOLS.includes(tool) || effects.length === 0) return false;
  if (tool === 'Glob' && /^[/~]|^\w:|\.\./.test(String(input.pattern))) return false;
  const folder = realPath(reviewFolder(project));
  return effects.every((effect) => effect.kind === 'read' && isWithin(folder, effect.path));
}

/** For a call that no rule objects to. What was not understood in full is never granted. */
export async function isGranted(call: ToolCall, trace: Trace, situation: Situation): Promise<boolean> {
  if (!trace.plain || call.input.dangerouslyDisableSandbox || trace.effects.some(({ kind }) => kind === 'unclear'))
    return false;
  return (
    isAllowedByRule(call, trace, situation) ||
    readsReviewCopy(call, trace, situation) ||
    isOwnWork(call, trace, situation)
  );
}
