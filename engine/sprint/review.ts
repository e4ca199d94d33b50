import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { verifySprint } from '../review/run.ts';
import { recover } from '../task/recover.ts';
import { NOT_APPROVED } from './approval.ts';
import { requireOrder } from './order.ts';
import type { Sprint } from './state.ts';

/** The open sprint, if a person has approved all of it and `command` may run now. */
export async function sprintReadyFor(project: Project, command: 'review' | 'close', force: boolean): Promise<Sprint> {
  const sprint = project.sprint();
  await recover(project, sprint);
  if (!project.standing(sprint).approved) throw new Refusal(NOT_APPROVED);
  await requireOrder(project, sprint, command, force);
  return sprint;
}

export async function reviewSprint(project: Project, force: boolean, withReader: boolean): Promise<Sprint> {
  const sprint = await sprintReadyFor(project, 'review', force);
  await project.lock('sprint', () => verifySprint(project, sprint, withReader), project.signal);
  return sprint;
}
