import { identity } from '../git/repository.ts';
import type { Project } from '../project.ts';
import { isApproved } from './approval.ts';
import { followTarget } from './base.ts';
import type { Sprint } from './state.ts';

/** Records that the person approved the plan and the terms as they stand. The caller has proved that it is one. */
export async function approve(project: Project, acceptBaseline: boolean): Promise<Sprint> {
  const sprint = project.sprint();
  const by = await identity(project.repo);
  if (sprint.state === 'planning') await project.lock('sprint', () => followTarget(project, sprint), project.signal);
  await project.record(sprint, () => {
    const { terms } = project.settings(sprint);
    const accepted = isApproved(sprint, terms) && sprint.approval?.acceptBaseline;
    const stands = accepted || (isApproved(sprint, terms) && !acceptBaseline);
    return stands
      ? []
      : [{ type: 'approved', by, terms, acceptBaseline: acceptBaseline || (sprint.approval?.acceptBaseline ?? false) }];
  });
  return sprint;
}
