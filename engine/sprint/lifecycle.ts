import { branchClass } from '../config/branches.ts';
import type { Account } from '../money/account.ts';
import { isForBudget } from '../money/cover.ts';
import { openFindings, verdictOf } from '../review/findings.ts';
import { listed } from '../text.ts';
import { idsIn, type Row, unfinished } from './board.ts';
import { proposedTasks, type Sprint } from './state.ts';

export const NO_SPRINT = 'No sprint is open. Plan one with `/sprint-plan GOAL`.';

export interface Standing {
  sprint: Sprint;
  rows: Row[];
  approved: boolean;
  account: Account;
}

export const isReaderLate = ({ review }: Sprint): boolean =>
  review?.withReader === true && review.summary === undefined;

export const mergeStep = ({ target }: Sprint, kind: string): string =>
  `Merge it into ${target}, a ${kind} branch, with \`/sprint-close --merge\`.`;

/** The one thing for the person to do next. */
export function nextStep({ sprint, rows, approved }: Standing): string {
  if (!approved) return 'Approve the plan with `/sprint-approve`.';
  if (sprint.state === 'planning') return 'Start the sprint with `/sprint-start`.';
  if ((sprint.halted || sprint.paused) && unfinished(rows).length > 0) return 'Resume the sprint with `/sprint-start`.';
  const isMoving = idsIn(rows, 'running', 'verifying', 'ready').length > 0;
  if (!isMoving && rows.some(({ reason }) => isForBudget(reason)))
    return 'The budget covers no more. Change it in .paceline/config.yaml or with --budget, and go on with `/sprint-start --approve`.';
  const [stuck] = idsIn(
    rows.filter(({ reason }) => !isForBudget(reason)),
    'failed',
    'stopped',
  );
  if (stuck !== undefined) {
    return `Try ${stuck} again with \`/sprint-task ${stuck} retry\`, or leave it out with \`/sprint-task ${stuck} defer\`.`;
  }
  const running = idsIn(rows, 'running', 'verifying');
  const proposed = proposedTasks(sprint);
  if (running.length > 0 && running.length === proposed.length) {
    return `Once the pull requests of ${listed(proposed)} are ${sprint.tracker?.pulls === 'review' ? 'approved' : 'green'}, go on with \`/sprint-start\`.`;
  }
  if (running.length > 0) return `Wait for ${listed(running)}.`;
  if (unfinished(rows).length > 0) return 'Run the ready tasks with `/sprint-start`.';
  if (idsIn(rows, 'merged').length === 0) {
    return 'Every task is deferred. Bring one back with `/sprint-task TASK retry`, or end with `/sprint-close --abandon`.';
  }
  if (!sprint.review) return 'Review the sprint with `/sprint-review`.';
  if (sprint.review.failure) return 'The review failed. Add a task that mends it with `/sprint-plan`.';
  const grave = openFindings(sprint).filter(({ severity }) => severity === 'critical');
  const { awaits } = grave.find((found) => found.awaits) ?? {};
  if (awaits) return `Run the task that mends a critical finding, with \`/sprint-task ${awaits} retry\`.`;
  if (grave.length > 0)
    return `Mend what is critical with \`/sprint-review fix ${grave
      .slice(0, 20)
      .map(({ id }) => id)
      .join(' ')}\`.`;
  if (isReaderLate(sprint))
    return 'The reviewer has not reported. Run `/sprint-review` again, or close unread with `/sprint-close`.';
  const kind = sprint.approval && !sprint.tracker && branchClass(sprint.target, sprint.approval.terms.branches, []);
  return kind && kind !== 'development' ? mergeStep(sprint, kind) : 'Close the sprint with `/sprint-close`.';
}

function orderProblem(command: 'start' | 'review' | 'close', { sprint, rows }: Standing): string | undefined {
  const left = unfinished(rows).map(({ task }) => task.id);
  if (command === 'start') return sprint.state === 'reviewing' && left.length === 0 ? 'it is in review' : undefined;
  if (sprint.state === 'planning') return 'it has not started';
  if (left.length > 0) return `${listed(left)} ${left.length === 1 ? 'is' : 'are'} not merged`;
  if (command === 'review') return undefined;
  if (!sprint.review) return 'it has had no review since its last change';
  if (sprint.review.failure) return 'its review failed';
  return verdictOf(sprint) === 'blocked' ? 'its review is blocked' : undefined;
}

/** Why a command is out of order, with what to run instead. A person's `--force` overrides this and nothing else. */
export function outOfOrder(command: 'start' | 'review' | 'close', standing: Standing): string | undefined {
  const problem = orderProblem(command, standing);
  const done = { start: 'started', review: 'reviewed', close: 'closed' }[command];
  return problem && `Sprint ${standing.sprint.number} cannot be ${done}: ${problem}. ${nextStep(standing)}`;
}
