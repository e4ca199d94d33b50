import { setTimeout as sleep } from 'node:timers/promises';
import { readJson, writeJson } from '../../journal/atomic-file.ts';
import { withLock } from '../../journal/lock.ts';
import type { Connection } from '../remote/api.ts';
import { TrackerError } from '../tracker.ts';

const HOUR_MS = 3_600_000;
/** GitHub allows 500 writes an hour, and the user makes some too. */
const WRITES_AN_HOUR = 480;

/** When the next write may go, given the times of the earlier ones, oldest first. */
export function nextWriteAt(times: readonly number[], gapMs: number): number {
  return Math.max((times.at(-1) ?? -Infinity) + gapMs, (times.at(-WRITES_AN_HOUR) ?? -Infinity) + HOUR_MS);
}

/** Keeps writes `gapMs` apart and within the hourly limit. The times are in a file, as several processes write. */
export function pacer(
  file: string,
  gapMs: number,
  { signal, patienceSeconds, report }: Connection,
): () => Promise<void> {
  const takeTurn = async (): Promise<number> => {
    const now = Date.now();
    const times = ((await readJson<number[]>(file).catch(() => undefined)) ?? []).filter(
      (time) => time > now - HOUR_MS && time <= now,
    );
    const wait = nextWriteAt(times, gapMs) - now;
    if (wait <= 0) await writeJson(file, [...times, now]);
    return wait;
  };
  return async () => {
    while (gapMs > 0) {
      const wait = await withLock(`${file}.lock`, takeTurn, signal);
      if (wait <= 0) return;
      const notice = `GitHub's hourly limit on writes is nearly reached, for ${Math.ceil(wait / 60_000)} min more`;
      if (wait > gapMs + patienceSeconds * 1000) throw new TrackerError(`${notice}. Try again then.`, 429);
      if (wait > gapMs) report(notice);
      await sleep(wait, undefined, { signal });
    }
  };
}
