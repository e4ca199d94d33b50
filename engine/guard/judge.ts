import type { Project } from '../project.ts';
import { explain } from '../refusal.ts';
import { NOT_APPROVED } from '../sprint/approval.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { EDIT_TOOLS, HOOK_TOOL, READ_TOOLS, TOOL_PREFIX, type ToolCall, traceCall } from './call.ts';
import { isApprovedCommand, isGranted, isOwn } from './grants.ts';
import { branchSecurity } from './rules/branches.ts';
import { executorScope } from './rules/executor.ts';
import { projectObjections } from './rules/project-rules.ts';
import {
  credentials,
  gitInternals,
  pacelineState,
  personOnly,
  recursiveDelete,
  unclearCommand,
} from './rules/protections.ts';
import { forgeMerge, readOnlyRole, trackerAccess } from './rules/roles.ts';
import type { Assignment, Objection, Rule, Situation } from './rules/rule.ts';
import { assignmentOf, situationOf } from './situation.ts';
import { PastLimit } from './trace.ts';

export interface Verdict {
  /** `pass` leaves the call to the user's own permission rules. */
  decision: 'allow' | 'deny' | 'pass';
  /** The one that denies comes first. Others warn or are only logged. */
  objections: Objection[];
}

/** The first rule to object names the denial, so the graver and the more exact come first. */
const IN_A_SPRINT: Rule[] = [
  credentials,
  recursiveDelete,
  pacelineState,
  gitInternals,
  personOnly,
  readOnlyRole,
  trackerAccess,
  executorScope,
  branchSecurity,
  forgeMerge,
  unclearCommand,
];
const BETWEEN_SPRINTS: Rule[] = [branchSecurity, gitInternals, forgeMerge, unclearCommand];

const ALLOW: Verdict = { decision: 'allow', objections: [] };
const PASS: Verdict = { decision: 'pass', objections: [] };
const deny = (rule: Objection['rule'], reason: string): Verdict => ({
  decision: 'deny',
  objections: [{ rule, reason }],
});

async function judgeEffects(call: ToolCall, situation: Situation): Promise<Verdict> {
  if (isApprovedCommand(call, situation)) return ALLOW;
  const trace = await traceCall(situation.project.repo, call);
  for (const rule of situation.sprint ? IN_A_SPRINT : BETWEEN_SPRINTS) {
    for (const [index, effect] of trace.effects.entries()) {
      // A command with thousands of parts must not keep the server from its other calls.
      if (index % 500 === 499) await new Promise(setImmediate);
      const objection = await rule(effect, situation);
      if (objection) return { decision: 'deny', objections: [objection] };
    }
  }
  const objections = situation.sprint
    ? projectObjections([{ kind: 'tool', name: call.tool }, ...trace.effects], situation)
    : [];
  const blocking = objections.find(({ action = 'block' }) => action === 'block');
  if (blocking) return { decision: 'deny', objections: [blocking, ...objections.filter((each) => each !== blocking)] };
  return { decision: (await isGranted(call, trace, situation)) ? 'allow' : 'pass', objections };
}

/** Why an executor's turn is over, if it is. */
function ending(sprint: Sprint | undefined, agent: string): string | undefined {
  if (!sprint) return 'no sprint is open';
  const former = [...sprint.worktrees.values()].find((claim) => claim.agent === agent);
  if (!former) return undefined;
  const { claim, setAside } = progressOf(sprint, former.task);
  if (claim?.agent !== agent)
    return `your turn at task ${former.task} is over${setAside ? ` (${setAside.reason})` : ''}`;
  return assignmentOf(sprint, former.task) ? undefined : `task ${former.task} is no longer in the plan`;
}

async function decide(project: Project, call: ToolCall, given?: Assignment): Promise<Verdict> {
  const { tool, input, role, agent } = call;
  const sprint = project.findSprint();
  if (tool === 'Agent' && input.subagent_type === 'paceline:executor' && !sprint?.approval)
    return deny('not-approved', NOT_APPROVED);
  if (isOwn(call)) return ALLOW;
  // Its prompt's list of tools could say the same, and would cost bytes in every conversation.
  if (tool === 'Agent' && role === 'orchestrator')
    return deny(
      'read-only-role',
      "the orchestrator starts only Paceline's own agents. Say what is needed in your report.",
    );
  const executor = role === 'executor' ? agent : undefined;
  const ended = executor && ending(sprint, executor);
  if (ended) return deny('task-ended', `${ended}. The work is kept. End your turn.`);
  const held = sprint && executor && claims(sprint).find(({ claim }) => claim.agent === executor);
  const situation = situationOf(project, call, sprint && held ? assignmentOf(sprint, held.task) : given);
  return situation ? judgeEffects(call, situation) : PASS;
}

/**
 * The verdict on a tool call. It never throws: what goes wrong is a denial, but for Paceline's own tools and for
 * reading Paceline's own files, by which the cause can be found. `given` stands in for an executor's claim.
 */
export async function judge(project: Project | undefined, call: ToolCall, given?: Assignment): Promise<Verdict> {
  if (call.tool === TOOL_PREFIX + HOOK_TOOL) return deny('hook-tool', "that tool is Claude Code's own to call.");
  try {
    return project ? await decide(project, call, given) : isOwn(call) ? ALLOW : PASS;
  } catch (error) {
    if (error instanceof PastLimit) return deny('limit', `${error.message}. Split it up, or put it in a file.`);
    if (call.tool.startsWith(TOOL_PREFIX) && isOwn(call)) return ALLOW;
    const looksAtCause =
      READ_TOOLS.includes(call.tool) &&
      /paceline[\\/](config\.yaml|journal\.jsonl)$/.test(String(call.input.file_path));
    return looksAtCause || call.tool === 'ToolSearch'
      ? PASS
      : deny('guard-error', `it could not be judged. Tell the user: ${explain(error)}`);
  }
}

export function objectionText({ tool }: ToolCall, { rule, reason, action }: Objection): string {
  const noun = EDIT_TOOLS.includes(tool) ? 'edit' : tool === 'Bash' ? 'command' : 'call';
  return `Paceline ${action === 'warn' || action === 'log' ? 'warns about' : 'stopped'} this ${noun} (${rule}): ${reason}`;
}
