import { ROLES, type Role } from '../config/rules.ts';
import type { ToolCall } from '../guard/call.ts';
import { judge, objectionText } from '../guard/judge.ts';
import type { Assignment } from '../guard/rules/rule.ts';
import { assignmentOf, situationOf } from '../guard/situation.ts';
import { objectOf } from '../input/schema.ts';
import type { Project } from '../project.ts';
import { explain as explainError, Refusal } from '../refusal.ts';
import { findTask } from '../task/find.ts';
import { lines } from '../text.ts';
import { define, TASK } from './operation.ts';

function runningTask(project: Project, typed: string): Assignment {
  const sprint = project.sprint();
  const assignment = assignmentOf(sprint, findTask(sprint, typed).id);
  if (!assignment) throw new Refusal(`Task ${typed} is not running, so it has no worktree to judge the command in.`);
  return assignment;
}

function configProblem(project: Project): string | undefined {
  try {
    const sprint = project.findSprint();
    if (sprint?.approval) project.settings(sprint);
    return undefined;
  } catch (error) {
    return `The rules that were approved still apply, and the config is broken: ${explainError(error)}`;
  }
}

export const explain = define<{ command: string; role?: Role; task?: string }>({
  name: 'explain',
  description: "Show the guard's verdict on a shell command, without running it",
  input: objectOf(
    {
      command: { type: 'string' },
      role: { type: 'string', enum: ROLES, description: `Who runs it: ${ROLES.join(', ')}. By default, main` },
      task: { ...TASK, description: "Judge it as this running task's executor, in its worktree" },
    },
    ['command'],
  ),
  positionals: ['command'],
  async run(call, { command, role = 'main', task }) {
    const project = await call.project();
    const assignment = task === undefined ? undefined : runningTask(project, task);
    const toolCall: ToolCall = {
      tool: 'Bash',
      input: { command },
      role: assignment ? 'executor' : role,
      cwd: assignment?.worktree ?? process.cwd(),
    };
    const { decision, objections } = await judge(project, toolCall, assignment);
    const unopposed = (): string => {
      if (decision === 'allow') return 'The approval covers it, so it runs with no prompt.';
      const why = situationOf(project, toolCall) ? 'No rule is against it' : 'No sprint is open, so the guard is off';
      return `${why}. Your own permission rules decide.`;
    };
    const reason = lines(...objections.map((objection) => objectionText(toolCall, objection))) || unopposed();
    const warning = configProblem(project);
    return {
      ok: decision !== 'deny',
      text: lines(`${decision}: ${reason}`, warning),
      data: { verdict: decision, rule: objections[0]?.rule ?? null, reason, warning },
    };
  },
});
