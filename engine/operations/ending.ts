import { objectOf } from '../input/schema.ts';
import { Misuse } from '../refusal.ts';
import { abandonSprint, type Closing, closeSprint } from '../sprint/close.ts';
import { progressOf } from '../sprint/state.ts';
import { counted, lines, listed } from '../text.ts';
import { backlogText, mirror } from '../trackers/mirror/mirror.ts';
import { setAsideText } from '../views/review.ts';
import { define, FORCE, flag } from './operation.ts';

function outcomeLine({ sprint, landed }: Closing, merged: string): string {
  const { number, target, branch, proposed, pull } = sprint;
  if (landed)
    return `Closed sprint ${number}: ${merged} landed on ${target}, now at ${landed.slice(0, 10)}. Nothing was pushed.`;
  if (!proposed) return `Abandoned sprint ${number}. ${target} is unchanged.`;
  const opening = `Closed sprint ${number}, and pushed ${branch} with ${merged}.`;
  if (!pull) return `${opening} Its pull request into ${target} is queued.`;
  if (!proposed.merge) return `${opening} Its pull request into ${target}: ${pull.url}`;
  return pull.declined
    ? `${opening} Its pull request, ${pull.url}, could not be merged yet. ${pull.declined}`
    : `${opening} It is merged into ${target} through ${pull.url}; pull to get it.`;
}

function closingText(closing: Closing): string {
  const { sprint, kept, records, draft } = closing;
  const left = sprint.plan.tasks.map(({ id }) => id).filter((id) => progressOf(sprint, id).status !== 'merged');
  return lines(
    outcomeLine(closing, counted(sprint.plan.tasks.length - left.length, 'task')),
    records && left.length > 0 && `Not merged: ${listed(left, 100)}.`,
    records && sprint.review?.summary === undefined && 'No reviewer read the code.',
    records && setAsideText(sprint),
    ...(records?.notes ?? []),
    records?.version && `Suggested next version: ${records.version}`,
    kept.branches.length > 0 && `Branches kept: ${listed(kept.branches, 100)}.`,
    kept.worktrees.length > 0 &&
      `Worktrees kept, being in use or holding work of their own: ${listed(kept.worktrees, 100)}.`,
    draft &&
      lines(
        `Drafted the lesson "${draft.lesson.title}" from what happened:`,
        draft.lesson.problem,
        draft.lesson.solution,
        `Its tags: ${draft.lesson.tags.join(', ')}. Its files: ${draft.lesson.files.join(', ') || 'none'}.`,
        `Questions that would complete it: ${draft.questions.join(' ')}`,
      ),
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
    await mirror(project, 60);
    project.journal.read();
    const { landed = null, kept, sprint, records, draft } = closing;
    const data = {
      landed,
      kept,
      pull: sprint.pull?.url ?? null,
      version: records?.version ?? null,
      lesson: draft?.lesson.title ?? null,
    };
    return { ok: !sprint.pull?.declined, text: lines(closingText(closing), await backlogText(project)), data };
  },
});
