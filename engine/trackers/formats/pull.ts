import { NO_COMMAND, type Task } from '../../plan/plan.ts';
import { progressOf, type Sprint } from '../../sprint/state.ts';
import { clip, fenced, lines, oneLine, paragraphs } from '../../text.ts';
import { baselineText } from '../../verify/baseline.ts';
import { setAsideText, verdictLine } from '../../views/review.ts';

/** For `tasks` of the sprint, as they were verified at `commit`. */
export function pullBody(sprint: Sprint, tasks: readonly Task[], commit: string): string {
  const { by = '', at = '', terms } = sprint.approval ?? {};
  const rows = tasks.map((task) => ({ task, ...progressOf(sprint, task.id) }));
  const changes = rows.map(({ task, landing, proposal }) =>
    `- ${task.type}: ${task.title}. ${clip(oneLine((proposal ?? landing)?.summary ?? ''), 300)}`.trimEnd(),
  );
  const issues = rows.flatMap(({ issue }) => (issue === undefined ? [] : [`Closes #${issue}`]));
  const commands = [terms?.setup, terms?.build, ...tasks.map(({ check }) => check), terms?.test].filter(
    (command) => command && command !== NO_COMMAND,
  );
  const evidence =
    commands.length > 0
      ? lines(`These passed on a clean checkout of ${commit}:`, fenced(clip([...new Set(commands)].join('\n'), 15_000)))
      : 'No command was run: the plan has no check, and the repository no tests.';
  return paragraphs(
    lines(
      '## Summary',
      clip(lines(...changes), 20_000),
      `\nPart of sprint ${sprint.number}, approved by ${by} on ${at.slice(0, 10)}.`,
    ),
    lines('## Related Issues', clip(lines(...issues), 15_000) || 'None.'),
    lines(
      '## Testing',
      evidence,
      sprint.suite?.known && `The tests pass but for an accepted baseline: ${baselineText(sprint.suite)}`,
      sprint.review && verdictLine(sprint),
      clip(setAsideText(sprint), 5000),
    ),
  );
}
