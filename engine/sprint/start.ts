import { tipOf } from '../git/branches.ts';
import { identity } from '../git/repository.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { recover } from '../task/recover.ts';
import { lines } from '../text.ts';
import { failureText } from '../verify/failure.ts';
import { verifyCommit } from '../verify/verify.ts';
import { approvedTasks, NOT_APPROVED, requireApproval, termsApproved } from './approval.ts';
import { followTarget, requireNotCheckedOut } from './base.ts';
import { unfinished } from './board.ts';
import type { Actor } from './events.ts';
import { requireOrder } from './order.ts';
import { provenTip } from './proof.ts';
import type { Sprint } from './state.ts';

function requireApprovedWork(project: Project, sprint: Sprint): void {
  requireApproval(sprint);
  if (!termsApproved(sprint, project.settings(sprint).terms)) {
    throw new Refusal(`The commands or rules have changed since the approval. ${NOT_APPROVED}`);
  }
  const { rows, approved } = project.standing(sprint);
  const unchanged = approvedTasks(sprint);
  if (!approved && !unfinished(rows).some(({ task }) => unchanged.has(task.id))) throw new Refusal(NOT_APPROVED);
}

async function requireBaseline(project: Project, sprint: Sprint): Promise<void> {
  const { terms, acceptBaseline } = requireApproval(sprint);
  if (!(terms.setup || terms.build || terms.test)) return;
  project.report(`Checking ${sprint.target} before any agent starts`);
  const tip = await tipOf(project.repo, sprint.branch);
  const { failure, bench } = await verifyCommit(project, sprint, tip, 'baseline', []);
  if (!failure || acceptBaseline) {
    // Only tests that ran to their end and failed can be known again.
    const { suite } = bench;
    if (suite && (!failure || failure.kind === 'test'))
      await project.record(sprint, [{ type: 'baseline-measured', suite }]);
    return;
  }
  throw new Refusal(
    lines(
      `The baseline already fails on ${sprint.target}, so no agent was started.`,
      failureText(failure),
      `Commit a fix to ${sprint.target} and start again, or set the right verify commands in .paceline/config.yaml.`,
      'Or accept it with `/sprint-approve --accept-baseline`, and only new failures of the tests will count.',
    ),
  );
}

/** Starts the sprint, or resumes it after an abort or a crash. */
export async function startSprint(
  project: Project,
  by: Actor,
  { force = false, session }: { force?: boolean; session?: string } = {},
): Promise<Sprint> {
  const sprint = project.sprint();
  if ((sprint.halted || sprint.paused) && by !== 'person')
    throw new Refusal(
      `The sprint was ${sprint.halted ? 'aborted' : 'paused'}. A person resumes it with \`/sprint-start\`.`,
    );
  await identity(project.repo);
  await recover(project, sprint);
  requireApprovedWork(project, sprint);
  await requireOrder(project, sprint, 'start', force);
  await requireNotCheckedOut(project.repo, sprint.branch);
  const begin = (): Promise<void> =>
    project.record(sprint, () => (project.sprint() === sprint ? [{ type: 'sprint-started', session }] : []));
  const firstStart = async (): Promise<void> => {
    await followTarget(project, sprint);
    if (sprint.starts > 0) return;
    requireApprovedWork(project, sprint);
    await requireBaseline(project, sprint);
    await begin();
  };
  if (sprint.starts > 0) await provenTip(project.repo, sprint);
  await (sprint.starts === 0 ? project.lock('sprint', firstStart, project.signal) : begin());
  return sprint;
}
