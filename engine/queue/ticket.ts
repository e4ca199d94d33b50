import type { Hold } from '../task/hold.ts';
import type { Failure } from '../verify/failure.ts';

/** What the executor says. It goes into the commit message, and has no part in the verdict. */
export interface Account {
  summary: string;
  subject?: string;
}

/** `held` if the task is no longer as it was approved. */
export type Judgement = Failure | 'merged' | 'proposed' | 'held';

/** One task's place in the merge queue. */
export interface Ticket {
  hold: Hold;
  account: Account;
  /** The tip of the task's branch, once its work is saved there. */
  head: Promise<string>;
  /** Aborts when the claim ends or the process is interrupted. */
  signal: AbortSignal;
  resolve(judgement: Judgement): void;
  reject(error: unknown): void;
}
