import { explain } from '../refusal.ts';
import { masked } from '../secrets.ts';
import { attempt, type Finding } from './examine.ts';
import { checkJournal } from './journal.ts';
import { checkLocks } from './locks.ts';
import { checkQueue } from './queue.ts';
import type { Subject } from './subject.ts';
import { checkWorktrees } from './worktrees.ts';

export interface Repairs {
  done: string[];
  /** What was tried and left as it is, with the way on. */
  left: Pick<Finding, 'rule' | 'message' | 'fix'>[];
}

export async function repair(subject: Subject): Promise<Repairs> {
  const repairs: Repairs = { done: [], left: [] };
  // Each looks afresh, since freeing a task may leave its worktree spent, and queues an update.
  for (const check of [checkLocks, checkJournal, checkWorktrees, checkQueue]) {
    for (const { rule, message, repair: mend } of (await attempt(() => check(subject))).problems ?? []) {
      subject.project?.signal.throwIfAborted();
      await mend?.().then(
        (done) => repairs.done.push(masked(done)),
        (error) => repairs.left.push({ rule, message: masked(message), fix: masked(explain(error)) }),
      );
    }
  }
  return repairs;
}

/** To send someone back to `--repair` for what it has just left would be no fix. */
export function afterRepairs(findings: Finding[], { left }: Repairs): Finding[] {
  return findings.map((finding) => {
    // There is one queue, and its message changes with each try.
    const tried = left.find(
      ({ rule, message }) => rule === finding.rule && (rule === 'writes-queued' || message === finding.message),
    );
    return tried && finding.repairable ? { ...finding, fix: tried.fix, repairable: false } : finding;
  });
}
