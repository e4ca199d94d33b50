import { setTimeout as sleep } from 'node:timers/promises';
import type { Project } from '../project.ts';
import { advancePulls } from '../pulls/task-pulls.ts';
import { cleanUpMerged } from '../task/clean-up.ts';
import { recover } from '../task/recover.ts';
import { requireNotCheckedOut } from './base.ts';
import type { Row } from './board.ts';
import { schedule } from './schedule.ts';
import { startSprint } from './start.ts';
import { claims, proposedTasks, type Sprint } from './state.ts';

export function isDispatching({ state, halted, paused, starts }: Sprint): boolean {
  return state === 'executing' && starts > 0 && !halted && !paused;
}

export interface Offer {
  /** For executors. Each keeps its slot until it is begun, or its offer lapses. */
  ready: Row[];
  /** For the orchestrator, which hears of each failure or stop once. */
  stuck: Row[];
  /** What keeps the tasks' pull requests from going on. */
  trouble?: string;
}

/** Under Claude Code's limit, past which it moves a tool call to the background. */
const PULL_WAIT_MS = 90_000;

/** No agent's end will wake the main thread for a check that turns green, so with nothing else to do this waits. */
async function awaitPulls(project: Project, sprint: Sprint): Promise<string | undefined> {
  const isIdle = (): boolean => {
    const { rows } = project.standing(sprint);
    const hasWork = claims(sprint).length > 0 || rows.some((row) => row.state === 'ready' || needsJudgement(row));
    return sprint.tracker?.pulls === 'green' && isDispatching(sprint) && proposedTasks(sprint).length > 0 && !hasWork;
  };
  for (const deadline = Date.now() + PULL_WAIT_MS; ; await sleep(500, undefined, { signal: project.signal })) {
    const trouble = await advancePulls(project, sprint);
    project.journal.read();
    if (trouble || Date.now() > deadline || !isIdle()) return trouble;
  }
}

export function needsJudgement({ state, progress }: Row): boolean {
  const isNews = progress.offeredAt === undefined && !progress.retriedByAgent && !progress.setAside?.withSprint;
  return (state === 'failed' || state === 'stopped') && isNews && progress.setAside?.by !== 'person';
}

export async function offerTasks(project: Project): Promise<Offer> {
  const sprint = project.sprint();
  if (sprint.starts === 0) await startSprint(project, 'agent');
  await recover(project, sprint);
  await requireNotCheckedOut(project.repo, sprint.branch);
  const trouble = isDispatching(sprint) ? await awaitPulls(project, sprint) : undefined;
  await cleanUpMerged(project, sprint);
  const offer: Offer = { ready: [], stuck: [], trouble };
  await project.record(sprint, () => {
    if (!isDispatching(sprint)) return [];
    const { rows, account } = project.standing(sprint);
    offer.ready = schedule(rows, project.settings(sprint).config.parallel, Date.now());
    offer.stuck = account.overrun('orchestrator') ? [] : rows.filter(needsJudgement);
    return [...offer.ready, ...offer.stuck].map(({ task }) => ({ type: 'task-offered', task: task.id }));
  });
  return offer;
}
