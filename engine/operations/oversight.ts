import { objectOf } from '../input/schema.ts';
import { filesOf } from '../sprint/approval.ts';
import { board, idsIn } from '../sprint/board.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { findTask } from '../task/find.ts';
import { dependentsOf, revertTask } from '../task/revert.ts';
import { ACTIONS, type Action, steerTask } from '../task/steer.ts';
import { abortSprint, abortTask } from '../task/stop.ts';
import { lines, listed } from '../text.ts';
import { type Call, define, type Outcome, TASK } from './operation.ts';

function keptOn(sprint: Sprint, id: string): string {
  const { branch } = progressOf(sprint, id);
  return branch ? `Its work is kept on ${branch}.` : 'No work had begun.';
}

export const abort = define<{ task?: string }>({
  name: 'abort',
  mirrors: 3,
  description: 'Stop one task, or the whole sprint, keeping the work as a commit',
  input: objectOf({ task: TASK }),
  positionals: ['task'],
  async run(call, input) {
    const project = await call.project();
    const sprint = project.sprint();
    const id = input.task === undefined ? undefined : findTask(sprint, input.task).id;
    if (id !== undefined) await abortTask(project, sprint, id, call.actor);
    const stopped = id === undefined ? await abortSprint(project, sprint, call.actor) : [id];
    const text = lines(
      ...stopped.map((task) => `Stopped ${task}. ${keptOn(sprint, task)}`),
      sprint.state === 'reviewing' && stopped.length === 0
        ? 'Nothing is running. Close the sprint with `/sprint-close`, or end it with `/sprint-close --abandon`.'
        : id === undefined
          ? 'No further task will start. Resume with `/sprint-start`, or end the sprint with `/sprint-close --abandon`.'
          : `Run it again with \`/sprint-task ${id} retry\`.`,
    );
    return { ok: true, text, data: { stopped } };
  },
});

async function steer(call: Call, typed: string, action: Action, words: string[]): Promise<Outcome> {
  const project = await call.project();
  const sprint = project.sprint();
  const task = findTask(sprint, typed);
  const { id } = task;
  await steerTask(project, sprint, { task: id, action, words, by: call.actor });
  const rows = board(sprint, sprint.approval?.terms);
  const deferred = idsIn(rows, 'deferred').filter((other) => progressOf(sprint, other).status !== 'deferred');
  const done = {
    retry: `Task ${id} will run again, keeping its earlier work.`,
    defer: `Deferred ${id}. ${keptOn(sprint, id)}${deferred.length > 0 ? ` Deferred with what they need: ${listed(deferred)}.` : ''}`,
    widen: `Task ${id} may now change ${listed(filesOf(sprint, task), 100)}.`,
    guide: `Task ${id} gets this guidance as it runs, and in every later brief.`,
  }[action];
  const state = rows.find((row) => row.task === task)?.state;
  const resume =
    call.actor === 'person' &&
    state === 'ready' &&
    isDispatching(sprint) &&
    'It is ready to run, with `/sprint-start`.';
  return { ok: true, text: lines(done, resume), data: { task: id, state } };
}

async function revert(call: Call, typed: string, reason: string): Promise<Outcome> {
  const project = await call.project();
  const sprint = project.sprint();
  const task = findTask(sprint, typed);
  const { id } = task;
  const commit = await revertTask(project, sprint, task, reason);
  const dependents = dependentsOf(sprint, id);
  const merged = dependents.filter((each) => isMerged(sprint, each));
  const others = dependents.filter((each) => !merged.includes(each));
  const text = lines(
    `Reverted ${id} in ${commit.slice(0, 10)}, and the rest of the sprint passes without it. \`/sprint-task ${id} retry\` has it done again.`,
    merged.length > 0 && `These depend on it, and stay merged: ${listed(merged, 100)}.`,
    others.length > 0 && `These depend on it, and cannot begin without it: ${listed(others, 100)}.`,
  );
  return { ok: true, text, data: { task: id, state: 'deferred', commit, dependents } };
}

export const task = define<{ task: string; action: Action | 'revert'; words?: string[] }>({
  name: 'task',
  mirrors: 3,
  description: 'Steer one task: retry [GUIDANCE], defer [REASON], widen FILE..., guide GUIDANCE, revert [REASON]',
  input: objectOf(
    {
      task: TASK,
      action: { type: 'string', enum: [...ACTIONS, 'revert'] },
      words: { type: 'array', items: { type: 'string' } },
    },
    ['task', 'action'],
  ),
  positionals: ['task', 'action', 'words'],
  personOnly: ({ action }) => (action === 'widen' && 'widen a scope') || (action === 'revert' && 'revert a task'),
  run: (call, { task, action, words = [] }) =>
    action === 'revert' ? revert(call, task, words.join(' ').trim()) : steer(call, task, action, words),
});

/** The part of `task` that is an agent's to decide. */
export const taskSteer = define<{ task: string; action: Action; note: string }>({
  name: 'task_steer',
  description: 'Retry a failed or stopped task once, or defer it',
  input: objectOf(
    {
      task: TASK,
      action: { type: 'string', enum: ['retry', 'defer'] },
      note: {
        type: 'string',
        minLength: 1,
        maxLength: 4000,
        description: 'Guidance for the next executor, or the reason to defer',
      },
    },
    ['task', 'action', 'note'],
  ),
  run: (call, input) => steer(call, input.task, input.action, [input.note]),
});
