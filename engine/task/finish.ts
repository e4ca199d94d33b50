import { attest } from '../attest/notes.ts';
import { moveBranch } from '../git/branches.ts';
import { commitMerge } from '../git/trees.ts';
import { adminDir } from '../git/worktrees.ts';
import { beat } from '../live/pulse.ts';
import type { Task } from '../plan/plan.ts';
import { Refusal } from '../refusal.ts';
import { approvedTasks, filesOf } from '../sprint/approval.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import { provenTip } from '../sprint/proof.ts';
import { digest } from '../text.ts';
import { mergeMessage, taskMessage } from '../trackers/formats/commits.ts';
import { verifyCandidate } from '../verify/candidate.ts';
import { type Failure, failureLine } from '../verify/failure.ts';
import { ClaimLost, type Hold } from './hold.ts';
import { settleLanding } from './recover.ts';
import { saveWork } from './save.ts';
import { refreshWorktree } from './worktree.ts';

/** What the executor says. It goes into the commit message, and has no part in the verdict. */
export interface Account {
  summary: string;
  subject?: string;
}

export type Verdict =
  | { outcome: 'merged' }
  | { outcome: 'held' }
  | { outcome: 'proposed' }
  | { outcome: 'failed' | 'stopped'; failure: Failure }
  | { outcome: 'sent-back'; failure: Failure; refreshed: boolean };

async function verifyAndMerge(
  hold: Hold,
  task: Task,
  head: string,
  account: Account,
  signal: AbortSignal,
): Promise<Failure | 'merged' | 'proposed'> {
  const { project, sprint, id, progress } = hold;
  const { repo } = project;
  const tip = await provenTip(repo, sprint);
  const submission = { task, files: filesOf(sprint, task), conflicts: progress.conflicts, head, tip };
  const onStep = (name: string): void => beat(hold, { action: `Running ${name}` });
  const attempt = { message: taskMessage(sprint, task, progress, account), logName: hold.logName, signal, onStep };
  const verified = await verifyCandidate(project, sprint, submission, attempt);
  if ('kind' in verified) return verified;
  const { evidence } = verified;
  const landing = { head, summary: account.summary, evidence };
  if (sprint.tracker && sprint.tracker.pulls !== 'sprint') {
    await attest(project, sprint, verified.commit, { ...evidence, action: 'merge', task });
    const proposal = { ...landing, commit: verified.commit, definition: digest(task) };
    await hold.record([{ type: 'task-proposed', task: id, proposal }]);
    return 'proposed';
  }

  const commit = await commitMerge(repo, verified.tree, [tip, verified.commit], mergeMessage(sprint, task, progress));
  await requireNotCheckedOut(repo, sprint.branch);
  await attest(project, sprint, commit, { ...evidence, action: 'merge', task });
  // The journal names the commit before the branch moves, so that after a crash git can say whether it landed.
  await hold.record([{ type: 'task-verified', task: id, landing: { ...landing, commit } }]);
  await moveBranch(repo, sprint.branch, commit, tip);
  await hold.record([{ type: 'task-merged', task: id }]);
  return 'merged';
}

async function judge(hold: Hold, account: Account, signal: AbortSignal, given?: Failure): Promise<Verdict> {
  const { project, sprint, id, progress, claim } = hold;
  const head = await saveWork(project, sprint, id);
  if (!head || !adminDir(claim.worktree)) throw new Refusal(`The worktree of task ${id}, ${claim.worktree}, is gone.`);

  // The plan cannot be submitted again while the lock is held, so the task stays as it was approved.
  const inTurn = async (): Promise<Failure | 'merged' | 'proposed' | 'held'> => {
    project.journal.read();
    const task = approvedTasks(sprint).get(id);
    if (!task || task.defer) return 'held';
    return given ?? verifyAndMerge(hold, task, head, account, signal);
  };
  beat(hold, { action: 'Waiting its turn to be verified' });
  const result = await project.lock('sprint', inTurn, signal);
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
