import { findTip } from '../git/branches.ts';
import { whileInUse } from '../git/worktrees.ts';
import { processFacts } from '../process/identity.ts';
import { runShell } from '../process/shell.ts';
import { explain, Refusal } from '../refusal.ts';
import { prepareTask } from '../task/begin.ts';
import { brief } from '../task/brief.ts';
import { finishTask, type Verdict } from '../task/finish.ts';
import { ClaimLost, type Hold } from '../task/hold.ts';
import { saveWork } from '../task/save.ts';
import { lines } from '../text.ts';
import { mirror } from '../trackers/mirror/mirror.ts';
import { type Failure, failureLine } from '../verify/failure.ts';

export interface AgentCommand {
  command: string;
  seconds: number;
}

/** It would fail every task in the same way, so it ends the run. */
class NoAgent extends Refusal {}

/** A shell's "cannot execute" and "not found", and cmd.exe's. */
const NOT_RUN = [126, 127, 9009];

async function attempt(hold: Hold, { command, seconds }: AgentCommand, setupFailure?: Failure): Promise<Verdict> {
  const { project, sprint, id, claim, progress } = hold;
  const log = project.logFile(sprint, `${hold.logName}-agent`);
  const env = { PACELINE_TASK: id, PACELINE_ATTEMPT: String(progress.attempts + 1) };
  const options = { cwd: claim.worktree, log, seconds, env, input: `${await brief(hold, setupFailure)}\n` };
  const onStart = (pid: number): void =>
    void hold
      .record([{ type: 'agent-started', task: id, process: { pid, started: processFacts(pid)?.started } }])
      .catch(() => {});
  const before = await findTip(project.repo, hold.branch);
  project.report(`${id}: attempt ${progress.attempts + 1} started`);
  const { code, timedOut, lastLines } = await whileInUse(project.repo, claim.worktree, () =>
    hold.watching((signal) => runShell(command, { ...options, signal, onStart })),
  );
  if (NOT_RUN.includes(code ?? 0) && (await saveWork(project, sprint, id)) === before) {
    throw new NoAgent(
      lines('The agent command could not be run, and no attempt was used. Check --agent-command.', lastLines),
    );
  }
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
  const why = 'failure' in verdict ? `, ${failureLine(verdict.failure)}` : '';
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
    if (error instanceof NoAgent) {
      await hold.record([{ type: 'task-released', task: id }]);
      throw error;
    }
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
