import { DEFAULTS } from '../../engine/config/config.ts';
import { resolveTerms } from '../../engine/config/terms.ts';
import { board } from '../../engine/sprint/board.ts';
import { SPRINTS } from '../../engine/sprint/fold.ts';
import { schedule } from '../../engine/sprint/schedule.ts';

const terms = resolveTerms(DEFAULTS, {});

/** A sprint that exists only as a fold, with no repository. */
export function startedSprint(tasks) {
  const sprints = SPRINTS.initial();
  const apply = (...events) => SPRINTS.apply(sprints, { at: new Date(0).toISOString(), sprint: 1, events }, 1);
  const plan = {
    title: 'Demo',
    requirements: {},
    tasks: tasks.map((each) => ({ size: 'S', after: [], covers: [], ...each })),
  };
  apply({ type: 'sprint-opened', plan }, { type: 'approved', terms }, { type: 'sprint-started' });
  const rows = () => board(sprints.get(1), terms);
  return {
    apply,
    rows,
    next: (slots, now = 0) => schedule(rows(), slots, now).map((row) => row.task.id),
    begin: (id) => apply({ type: 'task-begun', task: id, claim: { worktree: id } }),
    end: (id, fails) =>
      apply(fails ? { type: 'task-rejected', task: id, failure: {}, final: true } : { type: 'task-merged', task: id }),
  };
}
