// Sums of cost, time and calls, in which what is unknown never counts as nothing.
import type { Prices } from '../config/money.ts';
import { costOf } from '../money/prices.ts';
import type { Spent } from '../money/usage.ts';
import type { Stint } from '../story/story.ts';
import type { Figures } from './model.ts';

/** Null if there are no parts, or if one is unknown. */
export function sum(parts: readonly (number | null)[]): number | null {
  if (parts.length === 0 || parts.includes(null)) return null;
  return Number(parts.reduce<number>((total, part) => total + (part ?? 0), 0).toFixed(8));
}

export function totals(parts: readonly Figures[]): Figures {
  const of = (key: keyof Figures): number | null => sum(parts.map((part) => part[key]));
  return { dollars: of('dollars'), seconds: of('seconds'), calls: of('calls') };
}

export const secondsBetween = (from: string, to: string): number =>
  Math.max(0, Date.parse(to) - Date.parse(from)) / 1000;

export const secondsIn = (stints: readonly Stint[], now: string): number | null =>
  sum(stints.map(({ startedAt, endedAt = now }) => secondsBetween(startedAt, endedAt)));

export function dollarsIn(spent: readonly Spent[], prices: Prices | undefined): number | null {
  const usage = spent.flatMap((each) => each.usage);
  const { dollars, unpriced } = costOf(usage, prices);
  return usage.length > 0 && unpriced.length === 0 ? dollars : null;
}
