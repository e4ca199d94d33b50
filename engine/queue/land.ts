// Putting verified work on the sprint's branch, or up for a pull request.

import { attest } from '../attest/notes.ts';
import { moveBranch } from '../git/branches.ts';
import { together } from '../process/together.ts';
import type { Project } from '../project.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import type { Event, Landing } from '../sprint/events.ts';
import type { Sprint } from '../sprint/state.ts';
import { digest } from '../text.ts';
import type { Candidate } from '../verify/candidate.ts';
import type { Evidence } from '../verify/evidence.ts';
import type { Ticket } from './ticket.ts';

export interface Stacked extends Candidate {
  ticket: Ticket;
  head: string;
  /** What the branch would move to: its merge commit, or for a pull request its own. */
  top: string;
}

export interface Proved {
  stacked: Stacked;
  evidence: Evidence;
}

export const landsByPull = ({ tracker }: Sprint): boolean => tracker !== undefined && tracker.pulls !== 'sprint';

/** All of `group` or none. Each sits on the one before, and the first on the branch's tip. */
export async function land(project: Project, sprint: Sprint, group: readonly Proved[]): Promise<'merged' | 'proposed'> {
  const [first, last] = [group[0]?.stacked, group.at(-1)?.stacked];
  if (!first || !last) return 'merged';
  const record = (eventOf: (proved: Proved) => Event): Promise<void> =>
    project.record(sprint, () => {
      for (const { stacked } of group) stacked.ticket.hold.require();
      return group.map(eventOf);
    });
  const landingOf = ({ stacked: { head, top, ticket }, evidence }: Proved): Landing => ({
    commit: top,
    head,
    summary: ticket.account.summary,
    evidence,
  });
  const sign = async (): Promise<void> => {
    for (const { stacked, evidence } of group)
      await attest(project, sprint, stacked.top, { ...evidence, action: 'merge', task: stacked.task });
  };
  await together(sign(), !landsByPull(sprint) && requireNotCheckedOut(project.repo, sprint.branch));
  if (landsByPull(sprint)) {
    await record((each) => ({
      type: 'task-proposed',
      task: first.task.id,
      proposal: { ...landingOf(each), definition: digest(first.task) },
    }));
    return 'proposed';
  }
  // The journal names the commits before the branch moves, so that after a crash git can say whether they landed.
  await record((each) => ({ type: 'task-verified', task: each.stacked.task.id, landing: landingOf(each) }));
  await moveBranch(project.repo, sprint.branch, last.top, first.tip);
  await record(({ stacked }) => ({ type: 'task-merged', task: stacked.task.id }));
  return 'merged';
}
