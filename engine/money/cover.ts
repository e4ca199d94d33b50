import type { Row } from '../sprint/board.ts';
import type { Account } from './account.ts';

export const isForBudget = (reason = ''): boolean => /^(waits for )?budget: /.test(reason);

/** Makes a ready task wait unless the budget covers it, beside those that are running or on their way. */
export function withinBudget(rows: Row[], account: Account): Row[] {
  if (!account.isCapped) return rows;
  let promised = rows.reduce((sum, { task, progress }) => sum + (progress.claim ? account.need(task) : 0), 0);
  const ready = rows.filter(({ state }) => state === 'ready');
  const isOffered = ({ progress }: Row): number => Number(progress.offeredAt !== undefined);
  for (const row of ready.sort((a, b) => isOffered(b) - isOffered(a))) {
    const shortfall = account.shortfall(row.task, promised);
    if (shortfall) Object.assign(row, { state: 'waiting', reason: `waits for ${shortfall}` });
    else promised += account.need(row.task);
  }
  return rows;
}
