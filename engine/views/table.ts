// The tasks of a sprint, a row each, in whatever width there is.

import { dollarText, duration, elapsed } from '../figures.ts';
import type { TaskGlance } from '../live/glance.ts';
import type { TaskState } from '../sprint/board.ts';
import { clip, oneLine, printable } from '../text.ts';
import { cut, cutLine, type Frame, type Line, padded, type Tone, widthOf, wrapped } from './columns.ts';
import { MARKS } from './marks.ts';

const TONES: Record<TaskState, Tone | undefined> = {
  failed: 'bad',
  stopped: 'bad',
  running: 'busy',
  verifying: 'busy',
  ready: undefined,
  waiting: 'faint',
  blocked: 'wary',
  deferred: 'faint',
  merged: 'good',
};
const STATE_COLUMNS = 12;
const LONGEST_ID = 20;
const SHORTEST_TITLE = 12;
const INDENT = '    ';

const safe = (text: string): string => printable(oneLine(text));
const widest = (texts: readonly string[]): number => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

function figuresOf({ clock, calls, budget, dollars }: TaskGlance, now: number): string[] {
  return [
    clock ? duration(elapsed(clock, now)) : '',
    calls === undefined ? '' : `${calls}${budget ? `/${budget}` : ''} calls`,
    dollars === undefined ? '' : dollars === null ? '$?' : dollarText(dollars),
  ];
}

/** Returns what draws any of `tasks`, with columns that suit them all. */
export function rowsFor(tasks: readonly TaskGlance[], frame: Frame, now: number): (task: TaskGlance) => Line[] {
  const { columns, rows, reword = (text) => text } = frame;
  const all = tasks.map((task) => figuresOf(task, now));
  const widths = [0, 1, 2].map((index) => widest(all.map((figures) => figures[index] ?? '')));
  const figureColumns = widths.reduce((sum, width) => sum + (width && width + 2), 0);
  const idColumns = Math.min(LONGEST_ID, widest(tasks.map(({ id }) => safe(id))));
  const room = columns - STATE_COLUMNS - idColumns - 2;
  const isNarrow = room - figureColumns < SHORTEST_TITLE;
  const nameColumns = idColumns + 2 + Math.min(widest(tasks.map(({ title }) => safe(title))), room - figureColumns);
  const below = (text: string, tone: Tone | undefined, isCut = rows !== undefined): Line[] =>
    (isCut ? [INDENT + cut(safe(text), columns - INDENT.length)] : wrapped(text, columns, INDENT, INDENT)).map(
      (row) => [{ text: row, tone }],
    );

  return (task) => {
    const { state, health, action, needsPerson } = task;
    const head = { text: padded(`${MARKS[state]} ${state}`, STATE_COLUMNS), tone: TONES[state] };
    const name = `${padded(safe(task.id), idColumns)}  ${safe(task.title)}`;
    const figures = figuresOf(task, now);
    const reason = task.reason && reword(clip(oneLine(task.reason), 300));
    const aside = reason ? ` (${printable(reason)})` : '';
    const hasFigures = figures.some(Boolean);
    const aligned = figures
      .map((text, index) => (widths[index] ? text.padStart((widths[index] ?? 0) + 2) : ''))
      .join('');
    const first: Line =
      hasFigures && !isNarrow
        ? [head, { text: padded(cut(name, nameColumns), nameColumns) }, { text: aligned.trimEnd(), tone: 'faint' }]
        : cutLine([head, { text: name }], columns);
    const isInline = !hasFigures && STATE_COLUMNS + widthOf(name + aside) <= columns;
    const warning = health && health.level !== 'good' && `${health.level}: ${health.reason}`;
    return [
      isInline ? [...first, { text: aside, tone: 'faint' }] : first,
      ...(hasFigures && isNarrow ? below(figures.filter(Boolean).join(' · '), 'faint') : []),
      ...(warning ? below(warning, health.level === 'stuck' ? 'bad' : 'wary', false) : []),
      ...(reason && !isInline
        ? below(reason, needsPerson ? undefined : 'faint', rows !== undefined && !needsPerson)
        : []),
      ...(action ? below(action, 'faint', true) : []),
    ];
  };
}
