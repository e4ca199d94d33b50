import type { Project } from '../project.ts';
import { cleanUpMerged } from '../task/clean-up.ts';
import { recover } from '../task/recover.ts';
import { requireNotCheckedOut } from './base.ts';
import type { Row } from './board.ts';
import { schedule } from './schedule.ts';
import { startSprint } from './start.ts';
import type { Sprint } from './state.ts';

export function isDispatching({ state, halted }: Sprint): boolean {
  return state === 'executing' && !halted;
}

export interface Offer {
  /** For executors. Each keeps its slot until it is begun, or its offer lapses. */
  ready: Row[];
  /** For the orchestrator, which hears of each failure or stop once. */
  stuck: Row[];
}

export function needsJudgement({ state, progress }: Row): boolean {
  const isNews = progress.offeredAt === undefined && !progress.retriedByAgent;
  return (state === 'failed' || state === 'stopped') && isNews && progress.setAside?.by !== 'person';
}

export async function offerTasks(project: Project): Promise<Offer> {
  const sprint = project.sprint();
  if (sprint.state === 'planning') await startSprint(project, 'agent');
  await recover(project, sprint);
  await requireNotCheckedOut(project.repo, sprint.branch);
  await cleanUpMerged(project, sprint);
  const offer: Offer = { ready: [], stuck: [] };
  await project.record(sprint, () => {
    if (!isDispatching(sprint)) return [];
    const { rows } = project.standing(sprint);
    offer.ready = schedule(rows, project.settings(sprint).config.parallel, Date.now());
    offer.stuck = rows.filter(needsJudgement);
    return [...offer.ready, ...offer.stuck].map(({ task }) => ({ type: 'task-offered', task: task.id }));
  });
  return offer;
}
