import { adminDir } from '../git/worktrees.ts';
import { beat } from '../live/pulse.ts';
import { enqueue } from '../queue/queue.ts';
import type { Account, Judgement } from '../queue/ticket.ts';
import { Refusal } from '../refusal.ts';
import { approvedTasks } from '../sprint/approval.ts';
import { type Failure, failureLine } from '../verify/failure.ts';
import { ClaimLost, type Hold } from './hold.ts';
import { settleLanding } from './recover.ts';
import { saveWork, updateIndex } from './save.ts';
import { refreshWorktree } from './worktree.ts';

export type Verdict =
  | { outcome: 'merged' }
  | { outcome: 'held' }
  | { outcome: 'proposed' }
  | { outcome: 'failed' | 'stopped'; failure: Failure }
  | { outcome: 'sent-back'; failure: Failure; refreshed: boolean };

async function handIn({ project, sprint, id, claim }: Hold): Promise<string> {
  const head = await saveWork(project, sprint, id, true);
  if (!head || !adminDir(claim.worktree)) throw new Refusal(`The worktree of task ${id}, ${claim.worktree}, is gone.`);
  return head;
}

async function judgement(hold: Hold, account: Account, signal: AbortSignal, given?: Failure): Promise<Judgement> {
  const head = handIn(hold);
  beat(hold, { action: 'Waiting its turn to be verified' });
  // It takes its place while its work is still being saved, so that tasks which end together are judged together.
  if (!given) return enqueue({ hold, account, head, signal });
  await head;
  const task = approvedTasks(hold.sprint).get(hold.id);
  return !task || task.defer ? 'held' : given;
}

async function judge(hold: Hold, account: Account, signal: AbortSignal, given?: Failure): Promise<Verdict> {
  const { project, id, progress, claim } = hold;
  const result = await judgement(hold, account, signal, given).finally(
    () => progress.status !== 'merged' && updateIndex(project, claim.worktree, hold.branch),
  );
  if (result === 'held') await hold.record([{ type: 'task-released', task: id }]);
  if (typeof result === 'string') return { outcome: result };

  if (result.kind === 'environment') {
    await hold.record([{ type: 'task-stopped', task: id, by: 'engine', reason: failureLine(result), failure: result }]);
    return { outcome: 'stopped', failure: result };
  }

  const final = progress.attempts + 1 >= progress.lastAttempt;
  await hold.record([{ type: 'task-rejected', task: id, failure: result, final }]);
  if (final) return { outcome: 'failed', failure: result };
  return { outcome: 'sent-back', failure: result, refreshed: await refreshWorktree(hold, signal) };
}

/** Commits, verifies and merges the executor's work, or says what failed. `given` is a failure known beforehand. */
export async function finishTask(hold: Hold, account: Account, given?: Failure): Promise<Verdict> {
  const { project, sprint, id, progress } = hold;
  await hold.record(() => {
    if (progress.status === 'verifying')
      throw new Refusal(`Task ${id} is being verified already. Wait for that answer.`);
    return [{ type: 'task-verifying', task: id }];
  });
  try {
    return await hold.watching((signal) => judge(hold, account, signal, given));
  } catch (error) {
    if (error instanceof ClaimLost) await saveWork(project, sprint, id);
    else if (hold.stands()) await hold.record([await settleLanding(project, sprint, id, 'task-unjudged')]);
    throw error;
  }
}
