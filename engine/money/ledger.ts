// What has been spent: a third fold of the journal.
import type { Fold } from '../journal/journal.ts';
import type { Entry } from '../sprint/events.ts';
import { type Cap, type Spent, tokensIn } from './usage.ts';

/** A sprint's account opens with its planning, before the sprint has a number. */
export interface Ledger {
  since: string;
  spent: Map<string, Spent>;
  cap?: Cap;
  /** The latest sprints that have ended. */
  past: Spent[][];
}

export const REMEMBERED = 10;

export const LEDGER: Fold<Ledger, Entry> = {
  initial: () => ({ since: '', spent: new Map(), past: [] }),
  apply(ledger, { at, events, planning = [], spent = [], cap }) {
    const hasClosed = events.some(({ type }) => type === 'sprint-closed');
    const isFresh = planning.some((event) => event.type === 'planning-begun' && event.source === undefined);
    if (hasClosed && ledger.spent.size > 0)
      ledger.past = [...ledger.past, [...ledger.spent.values()]].slice(-REMEMBERED);
    if (hasClosed || isFresh) Object.assign(ledger, { since: at, spent: new Map(), cap: undefined });
    ledger.cap = cap ?? ledger.cap;
    for (const each of spent) {
      // A driver and its agent's hooks both report, and either may be behind.
      if (tokensIn(each.usage) >= tokensIn(ledger.spent.get(each.source)?.usage ?? []))
        ledger.spent.set(each.source, each);
    }
  },
};
