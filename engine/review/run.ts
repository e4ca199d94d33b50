// The part of a review that needs no model.

import { GATES } from '../gates/catalog.ts';
import { hasCustomGates, runCustomGates } from '../gates/custom.ts';
import { type GateFinding, isError, type Seen, weigh } from '../gates/findings.ts';
import { readDiff } from '../gates/judge.ts';
import { changedFiles } from '../git/trees.ts';
import { Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { filesOf, mergedChecks, requireApproval } from '../sprint/approval.ts';
import { provenTip } from '../sprint/proof.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { observations } from '../verify/observations.ts';
import { verifyCommit } from '../verify/verify.ts';

/** Errors are all kept, since each must be mended or dismissed. */
const MOST_OTHERS = 100;

const mergedTasks = (sprint: Sprint): Sprint['plan']['tasks'] =>
  sprint.plan.tasks.filter(({ id }) => isMerged(sprint, id));

/** What the sprint's diff is measured from: its base, or the target as a task last brought it in. */
export const reviewBase = (sprint: Sprint): string =>
  mergedTasks(sprint).findLast(({ merges }) => merges)?.merges ?? sprint.base;

/** What only running a task's commands showed. The diff is read afresh. */
function fromMerges(sprint: Sprint): GateFinding[] {
  const { gates } = requireApproval(sprint).terms;
  return mergedTasks(sprint).flatMap(({ id }) =>
    (progressOf(sprint, id).landing?.evidence?.findings ?? [])
      .filter(({ rule }) => !Object.hasOwn(GATES, rule) && !gates[rule]?.command)
      .map((found) => ({ ...found, message: `Task ${id}: ${found.message}` })),
  );
}

/** Runs the build, every merged task's check, the tests and the gates on the sprint's branch. Needs the sprint lock. */
export async function verifySprint(project: Project, sprint: Sprint, withReader = false): Promise<void> {
  const { repo } = project;
  const commit = await provenTip(repo, sprint);
  const approval = requireApproval(sprint);
  const { gates, timeout } = approval.terms;
  const base = reviewBase(sprint);
  project.report(`Verifying ${sprint.branch}`);
  const { bench, checkout, ...verified } = await verifyCommit(project, sprint, commit, 'review', mergedChecks(sprint));
  const failure = verified.failure ?? (hasCustomGates(gates) ? await checkout.build(bench) : undefined);
  const own = failure ? { seen: [] } : await runCustomGates(gates, { ...bench, seconds: timeout }, base, commit);
  const ran = failure ? [] : observations(bench, await changedFiles(repo, base, commit), sprint.suite);
  const isIntended = ({ rule, file }: Seen): boolean =>
    mergedTasks(sprint).some((task) => task.intends?.includes(rule) && new Scope(filesOf(sprint, task)).contains(file));
  const all = weigh([...(await readDiff(repo, base, commit, gates)), ...own.seen, ...ran], gates, isIntended);
  const others = [...fromMerges(sprint), ...all.filter((found) => !isError(found))];
  const findings = [...all.filter(isError), ...others.slice(0, MOST_OTHERS)];
  await project.record(sprint, () => {
    if (project.sprint() !== sprint || sprint.approval !== approval) {
      throw new Refusal('The sprint changed during its review. Run `/sprint-review` again.');
    }
    return [{ type: 'reviewed', commit, failure, findings, withReader }];
  });
}
