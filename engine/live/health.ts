// How a running task is getting on. It turns stuck where the runaway limits warn, and wary some way before. Pure.
import { type Size, TOOL_CALLS } from '../plan/plan.ts';
import { STALL_MINUTES, WARN_AT } from '../runaway/signals.ts';
import { counted } from '../text.ts';
import type { Pulse } from './pulse.ts';

export interface Health {
  level: 'good' | 'wary' | 'stuck';
  reason: string;
}

/** A count, the counts at which it is wary and stuck, and what it means. */
type Sign = [count: number, wary: number, stuck: number, reason: string];

const minutes = (since: number, now: number): number => Math.floor((now - since) / 60_000);

function hookSigns({ vitals, at, calls = 0 }: Pulse, size: Size, now: number): Sign[] {
  if (!vitals) return [];
  const { repeats, failures, undone, idleCalls, denials } = vitals;
  const [stalled, quiet] = [minutes(vitals.progressAt, now), minutes(at, now)];
  const budget = TOOL_CALLS[size];
  return [
    [repeats, 2, WARN_AT.repeats, `the same error ${repeats} times, with no change in between`],
    [failures, 3, WARN_AT.failures, `one command has failed the same way ${failures} times`],
    [undone, 2, WARN_AT.undone, 'its edits keep undoing each other'],
    [denials, 2, 5, `the guard has denied ${denials} calls since its last change`],
    [idleCalls, 10, WARN_AT.idleCalls, `${idleCalls} calls with no new change`],
    [quiet, 3, 10, `no tool call for ${quiet} minutes: a long command, or a prompt that waits for you`],
    [stalled, STALL_MINUTES[size] / 2, STALL_MINUTES[size], `no change for ${stalled} minutes`],
    [calls, budget * WARN_AT.share, Infinity, `${calls} of its ${budget} tool calls are used`],
  ];
}

/** `since` is when its executor began. */
export function healthOf(pulse: Pulse | undefined, size: Size, since: number, now: number): Health {
  const quiet = minutes(pulse?.at ?? since, now);
  const signs: Sign[] = pulse?.vitals ? hookSigns(pulse, size, now) : [[quiet, 5, 15, `silent for ${quiet} minutes`]];
  const stuck = signs.find(([count, , limit]) => count >= limit);
  const sign = stuck ?? signs.find(([count, limit]) => count >= limit);
  if (sign) return { level: stuck ? 'stuck' : 'wary', reason: sign[3] };
  if (pulse?.vitals) return { level: 'good', reason: `no sign of a loop in ${counted(pulse.calls ?? 0, 'call')}` };
  return { level: 'good', reason: pulse ? 'active lately' : 'just begun' };
}
