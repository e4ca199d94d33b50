import { chainLengths } from '../plan/graph.ts';
import type { Row } from './board.ts';

/** How long an offered task keeps its slot while no executor has begun it. */
export const OFFER_SECONDS = 45;

/** The ready tasks whose executors should be on their way. */
export function offered(rows: readonly Row[], now: number): Row[] {
  const isFresh = (at?: number): boolean => at !== undefined && Math.abs(now - at) < OFFER_SECONDS * 1000;
  return rows.filter(({ state, progress }) => state === 'ready' && isFresh(progress.offeredAt));
}

/** The tasks to start now: as many as there are free slots, longest remaining chain first, none that overlap. */
export function schedule(rows: readonly Row[], slots: number, now: number): Row[] {
  const promised = offered(rows, now);
  const free = slots - promised.length - rows.filter(({ progress }) => progress.claim).length;
  if (free <= 0) return [];
  const lengths = chainLengths(rows.filter(({ state }) => state !== 'deferred').map(({ task }) => task));
  const length = ({ task }: Row): number => lengths.get(task.id) ?? 0;
  const candidates = rows.filter((row) => row.state === 'ready' && !promised.includes(row));
  const chosen: Row[] = [];
  for (const row of candidates.sort((a, b) => length(b) - length(a))) {
    if (chosen.length >= free) break;
    if (![...promised, ...chosen].some(({ scope }) => scope.overlaps(row.scope))) chosen.push(row);
  }
  return chosen;
}
