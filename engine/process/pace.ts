import { setImmediate as breathe } from 'node:timers/promises';

const TURN_MS = 5;

/** A loop that pauses now and then, since the server has hooks to answer meanwhile. */
export async function paced<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let since = performance.now();
  for (const item of items) {
    visit(item);
    if (performance.now() - since < TURN_MS) continue;
    await breathe();
    since = performance.now();
  }
}
