import { whileInUse } from '../git/worktrees.ts';
import { runShell } from '../process/shell.ts';
import { explain } from '../refusal.ts';
import { prepareTask } from '../task/begin.ts';
import { brief } from '../task/brief.ts';
import { finishTask, type Verdict } from '../task/finish.ts';
import { ClaimLost, type Hold } from '../task/hold.ts';
import { saveWork } from '../task/save.ts';
import { mirror } from '../trackers/mirror.ts';
import { type Failure, failureLine } from '../verify/failure.ts';

export interface AgentCommand {
  command: string;
  seconds: number;
}

async function attempt(hold: Hold, { command, seconds }: AgentCommand, setupFailure?: Failure): Promise<Verdict> {
  const { project, sprint, id, claim, progress } = hold;
  const log = project.logFile(sprint, `${hold.logName}-agent`);
  const env = { PACELINE_TASK: id, PACELINE_ATTEMPT: String(progress.attempts + 1) };
  const options = { cwd: claim.worktree, log, seconds, env, input: `${brief(hold, setupFailure)}\n` };
  project.report(`${id}: attempt ${progress.attempts + 1} started`);
  const { code, timedOut, lastLines } = await whileInUse(project.repo, claim.worktree, () =>
    hold.watching((signal) => runShell(command, { ...options, signal })),
  );
  if (code !== 0 && !timedOut)
    project.report(`${id}: the agent command ended with status ${code}; its output is in ${log}`);
  const timeout: Failure = {
    kind: 'timeout',
    message: `the agent was ended at its time limit of ${seconds} s.`,
    lastLines,
    log,
  };
  return finishTask(hold, { summary: '' }, timedOut ? timeout : undefined);
}

async function attempts(hold: Hold, agent: AgentCommand): Promise<void> {
  const { project, id } = hold;
  let verdict = await attempt(hold, agent, await prepareTask(hold));
  while (verdict.outcome === 'sent-back') {
    project.report(`${id}: sent back, ${failureLine(verdict.failure)}`);
    await mirror(project);
    verdict = await attempt(hold, agent);
  }
  const why = verdict.outcome === 'failed' ? `, ${failureLine(verdict.failure)}` : '';
  project.report(
    `${id}: ${verdict.outcome === 'held' ? 'changed in the plan, and waits for approval' : verdict.outcome}${why}`,
  );
}

/** Has a shell command work on a claimed task until it is merged or out of attempts. However it ends, the claim ends. */
export async function runTask(hold: Hold, agent: AgentCommand): Promise<void> {
  const { project, sprint, id } = hold;
  try {
    await attempts(hold, agent);
  } catch (error) {
    const reason = explain(error);
    project.report(`${id}: ${error instanceof ClaimLost ? reason.replace(' End your turn.', '') : reason}`);
    if (hold.stands()) {
      const interrupted = project.signal.aborted;
      await hold.record([
        interrupted ? { type: 'task-released', task: id } : { type: 'task-stopped', task: id, by: 'engine', reason },
      ]);
    }
    await saveWork(project, sprint, id);
  }
}
