// What a person is asked to approve. Nothing here is shortened: every file and every command is shown whole.
import { ruleText } from '../config/rules.ts';
import { NO_COMMAND, type Task } from '../plan/plan.ts';
import type { Settings } from '../project.ts';
import { filesOf } from '../sprint/approval.ts';
import { ATTEMPTS, progressOf, type Sprint } from '../sprint/state.ts';
import { counted, lines } from '../text.ts';

/** Further lines of a command stay under its label, where they cannot pass for the engine's own. */
const field = (label: string, value: string): string =>
  `  ${label.padEnd(7)}${value.replaceAll('\n', '\n         | ')}`;

function taskScope(sprint: Sprint, task: Task): string {
  const merged = progressOf(sprint, task.id).status === 'merged';
  const facts = [
    task.type,
    task.size,
    ...(task.issue === undefined ? [] : [`issue ${task.issue}`]),
    ...(task.after.length > 0 ? [`after ${task.after.join(', ')}`] : []),
    ...(merged ? ['merged'] : []),
  ];
  return lines(
    `${task.id}: ${task.title} (${facts.join(', ')})`,
    field('files', filesOf(sprint, task).join(', ')),
    field(
      'check',
      task.merges
        ? 'those of the merged tasks'
        : task.check === NO_COMMAND
          ? 'none: this task has no check of its own'
          : task.check,
    ),
  );
}

export function scopeText(sprint: Sprint, { terms, warnings }: Settings): string {
  const { plan, branch, target } = sprint;
  return lines(
    `${counted(plan.tasks.length, 'task')} on ${branch}, to land on ${target}.`,
    sprint.tracker &&
      `Its issues go to ${sprint.tracker.repo}.${sprint.tracker.pulls === 'sprint' ? '' : ` Each task is pushed, and merged through a pull request once that is ${sprint.tracker.pulls === 'review' ? 'approved' : 'green'}.`}`,
    ...plan.tasks.map((task) => taskScope(sprint, task)),
    `Every merge must pass, each command within ${terms.timeout} s and each task within ${ATTEMPTS} attempts:`,
    field('setup', terms.setup ?? 'none'),
    field('build', terms.build ?? 'none'),
    field('test', terms.test ?? 'none'),
    terms.copy.length > 0 && `Copied into each worktree: ${terms.copy.join(', ')}`,
    ...Object.entries(terms.rules).map(([name, rule]) => ruleText(name, rule)),
    !terms.hooks && "The repository's commit hooks will not run.",
    !terms.test &&
      "Warning: no test command was found, so only the tasks' own checks will run. Set verify.test in .paceline/config.yaml.",
    ...warnings.map((warning) => `Warning: ${warning}`),
  );
}
