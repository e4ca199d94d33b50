import fs from 'node:fs';
import { checkoutRoot } from '../engine/guard/disk.ts';
import { planningNotice } from '../engine/planning/desk.ts';
import { AGENT_MARKER, headlessExecutor } from '../engine/process/environment.ts';
import { Project } from '../engine/project.ts';
import { explain } from '../engine/refusal.ts';
import { isDispatching } from '../engine/sprint/dispatch.ts';
import { recover } from '../engine/task/recover.ts';
import { lines, printable } from '../engine/text.ts';
import { recap } from '../engine/views/status.ts';

/** Claude Code applies this file to its agents' shells, and not to hooks. */
function markAgentShells(): void {
  const file = process.env.CLAUDE_ENV_FILE;
  if (file) fs.appendFileSync(file, `export ${AGENT_MARKER}=1\n`);
}

async function whereTheSprintStands(
  project: Project,
  wasCompacted: boolean,
  session?: string,
): Promise<string | undefined> {
  const sprint = project.findSprint();
  const planning = planningNotice(project);
  const wasPlanning = planning && wasCompacted && 'If you were running it, go on with the skill paceline:planning.';
  if (!sprint) return planning && lines(`Paceline: ${planning}`, wasPlanning);
  await recover(project, sprint);
  const wasDispatching = wasCompacted && isDispatching(sprint) && sprint.session === session;
  return lines(
    recap(project.standing(sprint)),
    planning,
    wasPlanning,
    wasDispatching && 'You are running it: go on with the skill paceline:dispatching.',
  );
}

/** In a new conversation or after a compaction, says in a few lines where an open sprint stands. */
export async function onSessionStart(cwd: string, source?: string, session?: string): Promise<object | undefined> {
  markAgentShells();
  if (headlessExecutor()) return undefined;
  const surroundings = { signal: new AbortController().signal, report: () => {} };
  const project = checkoutRoot(cwd) && (await Project.open(cwd, surroundings).catch(() => undefined));
  if (!project) return undefined;
  try {
    const additionalContext = await whereTheSprintStands(project, source === 'compact', session);
    return additionalContext ? { hookSpecificOutput: { hookEventName: 'SessionStart', additionalContext } } : undefined;
  } catch (error) {
    return { systemMessage: printable(`Paceline: ${explain(error)}`) };
  }
}
