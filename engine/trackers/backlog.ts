// Planning over issues that exist already.
import { findCycle } from '../plan/graph.ts';
import type { Finding, Plan, Task } from '../plan/plan.ts';
import type { Sprint } from '../sprint/state.ts';
import { listed } from '../text.ts';
import type { Tracker } from './tracker.ts';

export const usesBacklog = ({ tasks, milestone }: Plan): boolean =>
  milestone !== undefined || tasks.some(({ issue }) => issue !== undefined);

/** The plan with the dependencies that its issues have among themselves, and what is wrong with those issues. */
export async function withBacklog(
  tracker: Tracker,
  plan: Plan,
  sprint: Sprint | undefined,
): Promise<{ plan: Plan; findings: Finding[] }> {
  const findings: Finding[] = [];
  const find = (rule: string, severity: Finding['severity'], task: string | undefined, problem: string): void =>
    void findings.push({ rule, severity, task, message: task ? `Task ${task}: ${problem}` : problem });
  const taskOf = new Map(plan.tasks.map(({ issue, id }) => [issue, id]));
  const sprintsOwn = new Set([...(sprint?.progress.values() ?? [])].map(({ issue }) => issue));

  const inherit = async (task: Task, number: number): Promise<Task> => {
    const linked = sprint?.progress.get(task.id)?.issue;
    const issue = await tracker.getIssue(number);
    if (linked !== undefined && linked !== number)
      find('wrong-issue', 'error', task.id, `it has issue ${linked} already. Give the new work another id.`);
    else if (!issue) find('unknown-issue', 'error', task.id, `the tracker has no issue ${number}.`);
    else if (issue.state === 'closed' && linked === undefined)
      find('wrong-issue', 'error', task.id, `issue ${number} is closed. Reopen it, or leave it out.`);
    const blockers = issue ? await tracker.listDependencies(number) : [];
    const outside: string[] = [];
    for (const blocker of blockers.filter((each) => !taskOf.has(each) && !sprintsOwn.has(each))) {
      if ((await tracker.getIssue(blocker))?.state === 'open') outside.push(`#${blocker}`);
    }
    if (outside.length > 0)
      find(
        'open-blocker',
        'warning',
        task.id,
        `issue ${number} is blocked by ${listed(outside)}, open and not in this plan.`,
      );
    return {
      ...task,
      after: [...new Set([...task.after, ...blockers.flatMap((blocker) => taskOf.get(blocker) ?? [])])],
    };
  };

  const tasks: Task[] = [];
  for (const task of plan.tasks) tasks.push(task.issue === undefined ? task : await inherit(task, task.issue));
  const cycle = findCycle(tasks);
  if (cycle)
    find(
      'cycle',
      'error',
      cycle[0],
      `with the issues' own dependencies there is a cycle: ${cycle.join(' -> ')}. Remove one link.`,
    );
  if (plan.milestone !== undefined && !(await tracker.getMilestone(plan.milestone))) {
    find('unknown-milestone', 'error', undefined, `The tracker has no milestone ${plan.milestone}.`);
  }
  return { plan: { ...plan, tasks }, findings };
}

/** The chain by which `from` already waits for `to`, if it does. Gitea stores longer cycles, and then closes none. */
export async function chainBetween(tracker: Tracker, from: number, to: number): Promise<number[] | undefined> {
  const chains = new Map([[from, [from]]]);
  for (const [number, chain] of chains) {
    if (number === to) return chain;
    for (const blocker of await tracker.listDependencies(number))
      if (!chains.has(blocker)) chains.set(blocker, [...chain, blocker]);
  }
  return undefined;
}
