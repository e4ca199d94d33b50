import { identity } from '../git/repository.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { outOfOrder } from './lifecycle.ts';
import type { Sprint } from './state.ts';

/** Refuses a command that is out of order, or records that a person forced it. */
export async function requireOrder(
  project: Project,
  sprint: Sprint,
  command: 'start' | 'review' | 'close',
  force: boolean,
): Promise<void> {
  const problem = outOfOrder(command, project.standing(sprint));
  if (!problem) return;
  if (!force) throw new Refusal(problem);
  await project.record(sprint, [{ type: 'forced', by: await identity(project.repo), command }]);
}
