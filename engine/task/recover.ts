import fs from 'node:fs';
import path from 'node:path';
import { findTip, isAncestor } from '../git/branches.ts';
import { adminDir } from '../git/worktrees.ts';
import { isAlive } from '../process/identity.ts';
import { killTree } from '../process/tree.ts';
import type { Project } from '../project.ts';
import type { Claim, Event } from '../sprint/events.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { Hold } from './hold.ts';
import { saveWork } from './save.ts';

/** Git is the proof: a task whose verified commit is on the sprint's branch is merged, whatever was cut short. */
export async function settleLanding(
  project: Project,
  sprint: Sprint,
  task: string,
  otherwise: 'task-released' | 'task-unjudged',
): Promise<Event> {
  const { landing } = progressOf(sprint, task);
  const tip = landing && (await findTip(project.repo, sprint.branch));
  const landed = landing && tip && (await isAncestor(project.repo, landing.commit, tip));
  return { type: landed ? 'task-merged' : otherwise, task };
}

/** For an executor that has ended with its task in hand. A verification that it began still runs its course. */
export async function stopUnfinished({ project, sprint, id, claim, progress }: Hold): Promise<void> {
  const stop: Event = { type: 'task-stopped', task: id, by: 'engine', reason: 'its executor ended without finishing' };
  await project.record(sprint, () => (progress.claim?.id === claim.id && progress.status === 'running' ? [stop] : []));
  await saveWork(project, sprint, id);
}

/** No hook fires for an agent that is killed or runs out of turns, but Claude Code always unlocks its worktree. */
export function hasEnded({ worktree, hostLocked }: Claim): boolean {
  const admin = hostLocked && adminDir(worktree);
  return hostLocked === true && !(admin && fs.existsSync(path.join(admin, 'locked')));
}

export const isAbandoned = (claim: Claim): boolean => !isAlive(claim.owner) || hasEnded(claim);

/** Frees the tasks of an executor, server or driver that is gone, with their work committed. */
export async function recover(project: Project, sprint: Sprint): Promise<void> {
  // The last of a batch to be settled must be its top, as only that was tested.
  const place = ({ task }: { task: string }): number => progressOf(sprint, task).landingNumber ?? 0;
  for (const { task, claim } of claims(sprint).sort((a, b) => place(a) - place(b))) {
    if (isAlive(claim.owner)) {
      if (hasEnded(claim)) await stopUnfinished(new Hold(project, sprint, task, claim));
      continue;
    }
    // Without a start time the id may be some other process's by now.
    const orphan = progressOf(sprint, task).process;
    if (orphan?.started && isAlive(orphan)) await killTree(orphan.pid);
    await saveWork(project, sprint, task);
    const event = await settleLanding(project, sprint, task, 'task-released');
    await project.record(sprint, () => (progressOf(sprint, task).claim?.id === claim.id ? [event] : []));
  }
}
