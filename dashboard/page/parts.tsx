// Small pieces that several panels show.
import type { ComponentChildren, VNode } from 'preact';
import { type Clock, dollarText, duration, elapsed } from '../../engine/figures.ts';
import type { TaskGlance } from '../../engine/live/glance.ts';
import type { Health } from '../../engine/live/health.ts';
import type { TaskState } from '../../engine/sprint/board.ts';
import { useNow } from './source.ts';

export type Choose = (id: string) => void;

/** Drawn, since fonts differ on the terminal's marks. Each is a stroke in a box of 12. */
const SHAPES: Record<TaskState, string> = {
  merged: 'M2 6.5l2.7 2.7L10 3',
  running: 'M3.5 2.2v7.6L9.8 6z',
  verifying: 'M6 1.6L10.4 6 6 10.4 1.6 6z',
  ready: 'M6 2a4 4 0 100 8 4 4 0 000-8',
  waiting: 'M2 6h.1M6 6h.1M10 6h.1',
  failed: 'M2.7 2.7l6.6 6.6m0-6.6L2.7 9.3',
  stopped: 'M2.7 2.7h6.6v6.6H2.7z',
  blocked: 'M6 2v4.7m0 3.2v.1',
  deferred: 'M2.5 6h7',
};

export const Mark = ({ state }: { state: TaskState }): VNode => (
  <svg class={`mark ${state}`} viewBox="0 0 12 12" aria-hidden="true">
    <path d={SHAPES[state]} />
  </svg>
);

export const Badge = ({ state }: { state: TaskState }): VNode => (
  <span class={`badge ${state}`}>
    <Mark state={state} />
    {state}
  </span>
);

export function Elapsed({ clock }: { clock: Clock }): VNode {
  return <span>{duration(elapsed(clock, useNow(clock.since !== undefined)))}</span>;
}

export const Figures = ({ task: { clock, calls, budget, dollars } }: { task: TaskGlance }): VNode => (
  <span class="figures">
    {clock && <Elapsed clock={clock} />}
    {calls !== undefined && <span>{`${calls}${budget ? `/${budget}` : ''} calls`}</span>}
    {dollars !== undefined && <span>{dollars === null ? 'price unknown' : dollarText(dollars)}</span>}
  </span>
);

export const Signal = ({ health: { level, reason } }: { health: Health }): VNode => (
  <span class={`health ${level}`}>
    <b>{{ good: 'Healthy', wary: 'Wary', stuck: 'Stuck' }[level]}</b> {reason}
  </span>
);

/** The engine puts commands between backticks. */
export const Advice = ({ text }: { text: string }): VNode => (
  <span>{text.split('`').map((part, index) => (index % 2 ? <code key={part}>{part}</code> : part))}</span>
);

interface PanelProps {
  name: string;
  title: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export const Panel = ({ name, title, tools, children }: PanelProps): VNode => (
  <section class={`panel ${name}`} aria-label={title}>
    <header>
      <h2>{title}</h2>
      {tools}
    </header>
    {children}
  </section>
);

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

/** Makes hundreds of tasks one stop for Tab, with the arrows, Home and End moving among them. */
export function rove(event: KeyboardEvent & { currentTarget: Element }): void {
  const items = [...event.currentTarget.querySelectorAll<HTMLElement>('[data-task]')];
  const index = items.indexOf(event.target as HTMLElement);
  const next = items[{ Home: 0, End: items.length - 1 }[event.key] ?? index + (STEPS[event.key] ?? Number.NaN)];
  if (!next) return;
  event.preventDefault();
  next.focus();
}
