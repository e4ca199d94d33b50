// A whole sprint for a person to take in at once. What needs them comes first.

import { dollarText, duration, elapsed } from '../figures.ts';
import { type Glance, glance, type TaskGlance } from '../live/glance.ts';
import { isAgent } from '../money/account.ts';
import type { Project } from '../project.ts';
import { idsIn } from '../sprint/board.ts';
import type { Standing } from '../sprint/lifecycle.ts';
import { oneLine, printable } from '../text.ts';
import { baselineText } from '../verify/baseline.ts';
import { cut, cutLine, type Frame, type Line, plain, prose, type View, widthOf } from './columns.ts';
import { byInterest, tally } from './marks.ts';
import { reviewText } from './review.ts';
import { spendText } from './spend.ts';
import { rowsFor } from './table.ts';

const BAR = 20;

export const notesOn = ({ sprint, approved }: Standing): string[] => [
  sprint.state,
  ...(sprint.halted ? ['aborted'] : sprint.paused ? ['paused'] : []),
  ...(approved ? [] : ['not approved']),
];

const counts = (tasks: readonly TaskGlance[]): string[] => tally(tasks).map(([state, count]) => `${count} ${state}`);

function bar({ rows }: Standing, length: number): Line {
  const filled = Math.floor((length * idsIn(rows, 'merged').length) / rows.length);
  return [
    { text: '█'.repeat(filled), tone: 'good' },
    { text: '░'.repeat(length - filled), tone: 'faint' },
  ];
}

function heading(standing: Standing, { tasks, clock }: Glance, frame: Frame, now: number): Line[] {
  const { sprint, rows, account } = standing;
  const [before, after] = [`Sprint ${sprint.number}: `, ` (${notesOn(standing).join(', ')})`];
  const title = cut(printable(oneLine(sprint.plan.title)), frame.columns - widthOf(before + after));
  const merged = `] ${idsIn(rows, 'merged').length}/${rows.length} merged`;
  const length = Math.max(1, Math.min(BAR, frame.columns - merged.length - 1));
  const into = ` into ${sprint.branch}`;
  const fits = 1 + length + merged.length + into.length <= frame.columns;
  const rest = counts(tasks.filter(({ state }) => state !== 'merged'));
  return [
    cutLine([{ text: before + title, tone: 'strong' }, { text: after }], frame.columns),
    [{ text: '[' }, ...bar(standing, length), { text: merged }, { text: fits ? into : '', tone: 'faint' }],
    ...prose(!fits && frame.rows === undefined && into.trim(), frame, 'faint'),
    ...prose(clock && [duration(elapsed(clock, now)), ...rest].join(' · '), frame),
    ...prose(spendText(account), frame),
  ];
}

/** As many of `tasks` as fit in `room` lines, and a count of the rest. */
function listing(tasks: readonly TaskGlance[], draw: (task: TaskGlance) => Line[], room: number): Line[] {
  const shown: Line[] = [];
  for (const [index, task] of tasks.entries()) {
    const rows = draw(task);
    if (shown.length + rows.length + Number(index < tasks.length - 1) > room)
      return [...shown, [{ text: `… and ${counts(tasks.slice(index)).join(', ')}`, tone: 'faint' }]];
    shown.push(...rows);
  }
  return shown;
}

/** `notices` go below the tasks. */
export function overview(project: Project, standing: Standing, ...notices: (string | undefined)[]): View {
  const { sprint } = standing;
  const now = Date.now();
  const seen = glance(project, standing, now);
  const tasks = byInterest(seen.tasks);
  const [urgent, others] = [tasks.filter((task) => task.needsPerson), tasks.filter((task) => !task.needsPerson)];
  const baseline = sprint.suite?.known && `Accepted baseline: ${baselineText(sprint.suite)}`;
  return (frame) => {
    const { rows = Infinity, columns } = frame;
    const isLive = frame.rows !== undefined;
    const draw = rowsFor(tasks, frame, now);
    const next = prose(`Next: ${seen.next}`, frame);
    const top = [...heading(standing, seen, frame, now), []];
    const call: Line = [{ text: 'Needs you', tone: 'wary' }];
    if (seen.needsPerson) top.push(call, ...listing(urgent, draw, (rows - top.length - next.length) / 2), ...next, []);
    const bottom = [
      ...(isLive ? [] : [baseline, reviewText(sprint), ...notices].flatMap((text) => prose(text, frame))),
      ...(seen.needsPerson || isLive ? [] : next),
    ];
    const body = listing(others, draw, rows - top.length);
    const all = [...top, ...body, ...(bottom.length > 0 && body.length > 0 ? [[]] : []), ...bottom];
    if (all.at(-1)?.length === 0) all.pop();
    return isLive ? all.slice(0, rows).map((line) => cutLine(line, columns)) : all;
  };
}

/** A model needs no line to be cut. */
export const unfolded = (view: View): string => plain(view({ columns: Infinity }));

/** For Claude Code's status line. */
export function statusLine(project: Project, standing: Standing): string {
  const { sprint, rows, account } = standing;
  const { tasks, needsPerson, next } = glance(project, standing);
  const urgent = tasks.filter((task) => task.needsPerson);
  const [first] = urgent;
  const need = first
    ? `${cut(printable(oneLine(first.id)), 16)} ${first.health?.level ?? first.state}${urgent.length > 1 ? ` +${urgent.length - 1}` : ''}`
    : (/`(\/sprint-\w+)/.exec(next)?.[1] ?? '/sprint-status');
  const running = idsIn(rows, 'running', 'verifying').length;
  const { dollars, unpriced } = account.cost();
  const cap = account.budget.sprint;
  const parts = [
    needsPerson && `Needs you: ${need}`,
    `Sprint ${sprint.number} ${plain([bar(standing, 5)])} ${idsIn(rows, 'merged').length}/${rows.length}`,
    running > 0 && `${running} running`,
    account.entries.some(isAgent) &&
      `${unpriced.length > 0 ? '$?' : dollarText(dollars)}${cap === undefined ? '' : `/${dollarText(cap)}`}`,
  ];
  return cut(parts.filter(Boolean).join(' · '), 80);
}
