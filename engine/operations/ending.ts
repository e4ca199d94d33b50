import { objectOf } from '../input/schema.ts';
import { Misuse } from '../refusal.ts';
import { statusData } from '../report/status.ts';
import { requireApproval } from '../sprint/approval.ts';
import { abandonSprint, type Closing, closeSprint, guardedClass } from '../sprint/close.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { mergedChecks, reviewSprint } from '../sprint/review.ts';
import { progressOf } from '../sprint/state.ts';
import { counted, lines, listed } from '../text.ts';
import { failureText } from '../verify/failure.ts';
import { define, FORCE, flag } from './operation.ts';

export const review = define<{ force?: boolean }>({
  name: 'review',
  description: "Run the full verification on the sprint's branch",
  input: objectOf({ force: FORCE }),
  personOnly: ({ force }) => force && 'force a command',
  async run(call, { force = false }) {
    const project = await call.project();
    const sprint = await reviewSprint(project, force);
    const standing = project.standing(sprint);
    const failure = sprint.review?.failure;
    const data = { ...statusData(standing), failure: failure ?? null };
    if (failure)
      return {
        ok: false,
        text: lines(`The review of ${sprint.branch} failed.`, failureText(failure), `Next: ${nextStep(standing)}`),
        data,
      };

    const { build, test } = requireApproval(sprint).terms;
    const ran = [
      ...(build ? ['the build'] : []),
      counted(mergedChecks(sprint).length, 'task check'),
      ...(test ? ["the repository's tests"] : []),
    ];
    const guarded = await guardedClass(project, sprint);
    const text = lines(
      `The review of ${sprint.branch} passed: ${listed(ran)}, on a clean checkout. No reviewer read the code.`,
      `To read it: git diff ${sprint.target}...${sprint.branch}`,
      `Next: ${guarded ? `Merge it into ${sprint.target}, a ${guarded} branch, with \`/sprint-close --merge\`.` : nextStep(standing)}`,
    );
    return { ok: true, text, data };
  },
});

function closingText({ sprint, landed, kept }: Closing): string {
  const left = sprint.plan.tasks.map(({ id }) => id).filter((id) => progressOf(sprint, id).status !== 'merged');
  const merged = counted(sprint.plan.tasks.length - left.length, 'task');
  return lines(
    landed
      ? `Closed sprint ${sprint.number}: ${merged} landed on ${sprint.target}, now at ${landed.slice(0, 10)}. Nothing was pushed.`
      : `Abandoned sprint ${sprint.number}. ${sprint.target} is unchanged.`,
    landed && left.length > 0 && `Not merged: ${listed(left, 100)}.`,
    kept.branches.length > 0 && `Branches kept: ${listed(kept.branches, 100)}.`,
    kept.worktrees.length > 0 &&
      `Worktrees kept, being in use or holding work of their own: ${listed(kept.worktrees, 100)}.`,
  );
}

export const close = define<{ merge?: boolean; abandon?: boolean; force?: boolean }>({
  name: 'close',
  description: 'Land the sprint on its target and clean up',
  input: objectOf({
    merge: flag('Merge although the target is a staging or production branch'),
    abandon: flag('End the sprint in any state, landing nothing and keeping its branches'),
    force: FORCE,
  }),
  personOnly: ({ merge, abandon, force }) =>
    (merge && 'merge to a protected branch') || (abandon && 'abandon a sprint') || (force && 'force a command'),
  async run(call, input) {
    if (input.merge && input.abandon) throw new Misuse('Give --merge or --abandon, not both.');
    const project = await call.project();
    const closing = await (input.abandon ? abandonSprint(project) : closeSprint(project, input));
    return { ok: true, text: closingText(closing), data: { landed: closing.landed ?? null, kept: closing.kept } };
  },
});
