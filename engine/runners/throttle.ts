import { setTimeout as sleep } from 'node:timers/promises';

const MOST_DOUBLINGS = 4;

/** One agent's rate limit is every agent's, so the whole run waits, longer each time, and then runs fewer at once. */
export class Throttle {
  private until = 0;
  private strikes = 0;

  constructor(private readonly seconds: number) {}

  /** Returns the seconds to wait. Agents that hit the limit together count once. */
  hit(): number {
    if (Date.now() >= this.until)
      this.until = Date.now() + this.seconds * 1000 * 2 ** Math.min(this.strikes++, MOST_DOUBLINGS);
    return Math.ceil((this.until - Date.now()) / 1000);
  }

  eased(): void {
    this.strikes = Math.max(0, this.strikes - 1);
  }

  slots(most: number): number {
    return Date.now() < this.until ? 0 : Math.max(1, most >> Math.min(this.strikes, MOST_DOUBLINGS));
  }

  wait(signal: AbortSignal): Promise<void> {
    return sleep(Math.max(0, this.until - Date.now()), undefined, { signal }).catch(() => signal.throwIfAborted());
  }
}
