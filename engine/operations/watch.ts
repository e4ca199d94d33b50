// `status --watch`: a view that redraws itself in a terminal, and a line for each change anywhere else.

import { setTimeout as sleep } from 'node:timers/promises';
import { timeOfDay } from '../figures.ts';
import { glance, type TaskGlance } from '../live/glance.ts';
import type { Project } from '../project.ts';
import { idsIn, unfinished } from '../sprint/board.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import type { Standing } from '../sprint/lifecycle.ts';
import { recover } from '../task/recover.ts';
import { prose } from '../views/columns.ts';
import { overview } from '../views/overview.ts';
import type { Call, Screen } from './operation.ts';

const POLL_MS = 200;

const factsOf = ({ id, state, reason, health }: TaskGlance): string =>
  `${id}: ${state}${health && health.level !== 'good' ? `, ${health.level}` : ''}${reason ? ` (${reason})` : ''}`;

/** With nobody at a terminal to act, a sprint that only a person can move on has ended too. */
function isOver({ sprint, rows }: Standing, isAttended: boolean): boolean {
  if (unfinished(rows).length === 0) return true;
  if (isAttended || sprint.starts === 0 || idsIn(rows, 'running', 'verifying').length > 0) return false;
  return !isDispatching(sprint) || idsIn(rows, 'ready').length === 0;
}

export async function watchSprint(project: Project, screen: Screen, print: Call['print']): Promise<void> {
  const sprint = project.findSprint();
  if (!sprint) return;
  const hide = screen.show('stdout', (frame) => overview(project, project.standing(sprint))(frame));
  const told = new Map<string, string>();
  const tell = async (standing: Standing): Promise<boolean> => {
    const news = glance(project, standing).tasks.filter((task) => told.get(task.id) !== factsOf(task));
    for (const task of news) told.set(task.id, factsOf(task));
    const time = timeOfDay(Date.now());
    const lines = news.map(
      (task) => `${time} ${factsOf(task)}${task.needsPerson && task.health ? `: ${task.health.reason}` : ''}`,
    );
    return !print || lines.length === 0 || print(`${screen.text((frame) => prose(lines.join('\n'), frame))}\n`);
  };
  try {
    while (!project.signal.aborted && project.findSprint() === sprint) {
      await recover(project, sprint);
      const standing = project.standing(sprint);
      if ((!hide && !(await tell(standing))) || isOver(standing, hide !== undefined)) break;
      await sleep(POLL_MS);
    }
  } finally {
    hide?.();
  }
}
