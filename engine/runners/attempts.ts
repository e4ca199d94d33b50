// Has an agent work on a claimed task until it is merged, stopped or out of attempts.
import type { Config } from '../config/config.ts';
import { findTip } from '../git/branches.ts';
import { adminDir } from '../git/worktrees.ts';
import { DISK_FULL, explain, Refusal } from '../refusal.ts';
import { prepareTask } from '../task/begin.ts';
import { brief } from '../task/brief.ts';
import { approvedTask, findTask } from '../task/find.ts';
import { finishTask, type Verdict } from '../task/finish.ts';
import { ClaimLost, type Hold } from '../task/hold.ts';
import { saveWork } from '../task/save.ts';
import { stopForBudget } from '../task/stop.ts';
import { lines } from '../text.ts';
import { mirror } from '../trackers/mirror/mirror.ts';
import { type Failure, failureLine } from '../verify/failure.ts';
import { isGuarded, modelFor, type Worker, workerFor, workerName } from './choice.ts';
import { type Ending, launchAgent } from './launch.ts';
import type { Throttle } from './throttle.ts';
import { look, trespasses } from './trespass.ts';

export interface Crew {
  usual: Worker;
  config: Config;
  throttle: Throttle;
  /** How often each task's agent has crashed in this run. */
  crashes: Map<string, number>;
}

/** It would fail every task in the same way, so it ends the run. */
class NoAgent extends Refusal {}
/** The task is free again, for a new worktree. */
class Released extends Refusal {}

/** A shell's "cannot execute" and "not found", and cmd.exe's. */
const NOT_RUN = [126, 127, 9009];
/** How a shell reports a child that aborted, was killed, or had a segmentation fault. */
const DIED = [134, 137, 139];
const MOST_RESTARTS = 2;

type Ended = Extract<Ending, { is: 'ended' }>;

async function watchedLaunch(hold: Hold, { usual, config }: Crew, setupFailure?: Failure): Promise<Ending> {
  const { project, sprint, id, progress } = hold;
  const task = approvedTask(sprint, id);
  const worker = workerFor(task, usual);
  const overrun = 'agent' in worker && project.account().overrun('executor', id);
  if (overrun) return { is: 'over-budget', overrun };
  const model = modelFor(task, progress, usual, config.models);
  const [before, text] = await Promise.all([look(project, sprint), brief(hold, setupFailure)]);
  project.report(
    `${id}: attempt ${progress.attempts + 1} started${'agent' in worker ? `, with ${lines(worker.agent, model).replace('\n', ' and ')}` : ''}`,
  );
  const ending = await launchAgent(hold, {
    task,
    worker,
    model,
    brief: text,
    seconds: config.run.timeout,
  });
  const { refs, checkout } = await trespasses(project, sprint, before);
  if (refs) throw new Refusal(refs);
  if (!checkout || isGuarded(worker)) return ending;
  if (config.run.checkout === 'stop')
    throw new Refusal(`${checkout}. If that was you, retry it, and set run.checkout to warn`);
  project.report(`${id}: warning: ${checkout}`);
  return ending;
}

/** Commits what there is, so that the next agent starts from it. */
async function checkpoint(hold: Hold, reason: string): Promise<void> {
  await saveWork(hold.project, hold.sprint, hold.id);
  await hold.record([{ type: 'task-restarted', task: hold.id, reason }]);
  hold.project.report(`${hold.id}: ${reason}; it starts again from its work so far`);
}

function crashIn({ code, timedOut, trouble }: Ended, worker: Worker): string | undefined {
  if (timedOut) return undefined;
  if (trouble) return `its agent failed (${trouble.message})`;
  if (code === null || DIED.includes(code)) return 'its agent crashed';
  return 'agent' in worker && code !== 0 ? `its agent ended with status ${code}` : undefined;
}

/** Launches until the agent ends by itself, or at its time limit. Nothing else uses an attempt. */
async function work(hold: Hold, crew: Crew, setupFailure?: Failure): Promise<Ended> {
  const { project, sprint, id, claim } = hold;
  const { throttle, crashes, config } = crew;
  const worker = workerFor(findTask(sprint, id), crew.usual);
  for (let waited = 0; ; ) {
    await hold.watching((signal) => throttle.wait(signal));
    const before = await findTip(project.repo, hold.branch);
    const ending = await watchedLaunch(hold, crew, setupFailure);
    if (ending.is === 'over-budget') {
      await stopForBudget(hold, ending.overrun);
      throw new ClaimLost(`stopped, ${ending.overrun}`);
    }
    if (ending.is === 'guided') {
      await checkpoint(hold, 'there is new guidance');
      continue;
    }
    const { code, trouble, lastLines } = ending;
    if (trouble?.kind === 'signed-out')
      throw new NoAgent(
        `${workerName(worker)} was refused by its service, and no attempt was used. Sign in again. ${trouble.message}`,
      );
    if (NOT_RUN.includes(code ?? 0) && (await saveWork(project, sprint, id)) === before)
      throw new NoAgent(
        lines(`${workerName(worker).replace(/^t/, 'T')} could not be run, and no attempt was used.`, lastLines),
      );
    if (trouble?.kind === 'rate-limit') {
      if (waited > config.run.timeout)
        throw new Refusal(`it has waited ${waited} s for a rate limit to lift (${trouble.message})`);
      const seconds = throttle.hit();
      waited += seconds;
      await checkpoint(hold, `it met a rate limit, and waits ${seconds} s`);
      continue;
    }
    throttle.eased();
    const isGone = !adminDir(claim.worktree);
    const crash = isGone ? 'its worktree is gone' : crashIn(ending, worker);
    if (!crash) return ending;
    crashes.set(id, (crashes.get(id) ?? 0) + 1);
    if ((crashes.get(id) ?? 0) > MOST_RESTARTS) {
      // A command of the user's own may end as it likes, and its work is judged all the same.
      if ('command' in worker && !isGone) return ending;
      throw new Refusal(`${crash}, and starting it again did not help. See \`paceline logs ${id}\``);
    }
    await checkpoint(hold, crash);
    if (isGone) throw new Released();
  }
}

async function attempt(hold: Hold, crew: Crew, setupFailure?: Failure): Promise<Verdict> {
  const { code, timedOut, lastLines, log, summary } = await work(hold, crew, setupFailure);
  if (code !== 0 && !timedOut)
    hold.project.report(`${hold.id}: the agent command ended with status ${code}; its output is in ${log}`);
  const message = `the agent was ended at its time limit of ${crew.config.run.timeout} s.`;
  return finishTask(hold, { summary }, timedOut ? { kind: 'timeout', message, lastLines, log } : undefined);
}

async function attempts(hold: Hold, crew: Crew): Promise<void> {
  const { project, id } = hold;
  let verdict = await attempt(hold, crew, await prepareTask(hold));
  while (verdict.outcome === 'sent-back') {
    project.report(`${id}: sent back, ${failureLine(verdict.failure)}`);
    await mirror(project);
    verdict = await attempt(hold, crew);
  }
  const why = 'failure' in verdict ? `, ${failureLine(verdict.failure)}` : '';
  project.report(
    `${id}: ${verdict.outcome === 'held' ? 'changed in the plan, and waits for approval' : verdict.outcome}${why}`,
  );
}

/** However it ends, the claim ends. */
export async function runTask(hold: Hold, crew: Crew): Promise<void> {
  const { project, sprint, id } = hold;
  try {
    await attempts(hold, crew);
  } catch (error) {
    const reason = explain(error);
    const endsRun = error instanceof NoAgent || DISK_FULL.test(reason);
    if (reason && !endsRun)
      project.report(`${id}: ${error instanceof ClaimLost ? reason.replace(' End your turn.', '') : reason}`);
    const isFree = endsRun || error instanceof Released || project.signal.aborted;
    if (hold.stands())
      await hold.record([
        isFree ? { type: 'task-released', task: id } : { type: 'task-stopped', task: id, by: 'engine', reason },
      ]);
    await saveWork(project, sprint, id);
    if (endsRun) throw error;
  }
}
