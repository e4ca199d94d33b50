import { BUILT_IN, unknownGate } from '../gates/settings.ts';
import { didYouMean } from '../input/suggest.ts';
import type { Path } from '../input/yaml.ts';
import { listed } from '../text.ts';
import { findCycle } from './graph.ts';
import type { Plan, Task } from './plan.ts';
import { patternProblem } from './scope.ts';

/** Something wrong with a plan, at a place in its front matter. */
export interface Flaw {
  rule: string;
  path: Path;
  message: string;
}

/** What `find` says of each task, placed within the plan. */
export function* inEachTask(plan: Plan, find: (task: Task) => Iterable<Flaw>): Generator<Flaw> {
  for (const [index, task] of plan.tasks.entries())
    for (const flaw of find(task)) yield { ...flaw, path: ['tasks', index, ...flaw.path] };
}

const ID = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}._-]*$/u;

function* taskFlaws(plan: Plan, task: Task, ids: Set<string>): Generator<Flaw> {
  if (!ID.test(task.id)) {
    const message =
      'an id may hold only letters, digits, dots, dashes and underscores, and cannot start with a dot or a dash.';
    yield { rule: 'invalid-id', path: ['id'], message };
  }
  for (const [index, pattern] of task.files.entries()) {
    const problem = patternProblem(pattern);
    if (problem) yield { rule: 'invalid-path', path: ['files', index], message: `${pattern} ${problem}.` };
  }
  for (const [index, id] of task.after.entries()) {
    if (ids.has(id)) continue;
    const hint = didYouMean(id, ids) || ' Add that task, or take it out of after.';
    yield { rule: 'unknown-dependency', path: ['after', index], message: `it needs ${id}, an unknown task.${hint}` };
  }
  for (const [index, id] of task.covers.entries()) {
    if (Object.hasOwn(plan.requirements, id)) continue;
    const message = `it covers ${id}, which is not under requirements. Add it there, or take it out of covers.`;
    yield { rule: 'unknown-requirement', path: ['covers', index], message };
  }
  for (const [index, gate] of (task.intends ?? []).entries()) {
    if (!Object.hasOwn(BUILT_IN, gate))
      yield { rule: 'unknown-gate', path: ['intends', index], message: unknownGate(gate) };
  }
}

/** What is wrong with a plan that fits the schema. Lazy, so that a caller can stop at a screenful. */
export function* planFlaws(plan: Plan): Generator<Flaw> {
  const ids = new Set(plan.tasks.map((task) => task.id));
  const seen = new Set<string>();
  const issues = new Set<number>();
  for (const [index, task] of plan.tasks.entries()) {
    if (seen.has(task.id)) {
      const message = 'duplicate id: an earlier task has it too. Give each task its own.';
      yield { rule: 'duplicate-id', path: ['tasks', index, 'id'], message };
    }
    seen.add(task.id);
    if (task.issue !== undefined && issues.size === issues.add(task.issue).size) {
      const message = `an earlier task has issue ${task.issue} too. Give it to the task that completes it.`;
      yield { rule: 'wrong-issue', path: ['tasks', index, 'issue'], message };
    }
  }
  yield* inEachTask(plan, (task) => taskFlaws(plan, task, ids));
  const cycle = findCycle(plan.tasks);
  if (cycle) {
    const path = ['tasks', plan.tasks.findIndex((task) => task.id === cycle[0]), 'after'];
    yield { rule: 'cycle', path, message: `circular dependency: ${cycle.join(' -> ')}. Remove one link of the cycle.` };
  }
  const covered = new Set(plan.tasks.flatMap((task) => task.covers));
  const uncovered = Object.keys(plan.requirements).filter((id) => !covered.has(id));
  if (uncovered[0] !== undefined) {
    const message = `no task covers ${listed(uncovered)}. Name each requirement in the covers of the task that meets it.`;
    yield { rule: 'uncovered-requirement', path: ['requirements', uncovered[0]], message };
  }
}
