import { setTimeout as sleep } from 'node:timers/promises';
import type { Project } from '../project.ts';
import { advancePulls } from '../pulls/task-pulls.ts';
import { idsIn } from '../sprint/board.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import { schedule } from '../sprint/schedule.ts';
import { claims, proposedTasks, type Sprint } from '../sprint/state.ts';
import { claimTask, NotReady } from '../task/begin.ts';
import { cleanUpMerged, removeEndedWorktrees } from '../task/clean-up.ts';
import type { Hold } from '../task/hold.ts';
import { recover } from '../task/recover.ts';
import { mirror } from '../trackers/mirror/mirror.ts';

/** How soon the driver notices what another process did: an approval, a retry, a merge. */
const POLL_MS = 500;

/** Runs the sprint's tasks, each the moment that it can start, until none is running and none can start. */
export async function drive(
  project: Project,
  sprint: Sprint,
  slots: number,
  run: (hold: Hold) => Promise<void>,
): Promise<void> {
  const working = new Set<Promise<void>>();
  /** One that a task could not settle by itself ends the run, once the other tasks have ended. */
  const errors: unknown[] = [];
  let wake = (): void => {};

  const start = async (id: string): Promise<void> => {
    try {
      const job: Promise<void> = run(await claimTask(project, sprint, id, {}, slots))
        .catch((error) => void errors.push(error))
        .finally(() => {
          working.delete(job);
          wake();
        });
      working.add(job);
    } catch (error) {
      if (!(error instanceof NotReady)) throw error;
    }
  };

  /** False when there is nothing more to wait for. */
  const turn = async (): Promise<boolean> => {
    if (project.findSprint() !== sprint || !isDispatching(sprint) || project.signal.aborted || errors.length > 0)
      return false;
    await recover(project, sprint);
    await advancePulls(project, sprint);
    for (const { task } of schedule(project.standing(sprint).rows, slots, Date.now())) await start(task.id);
    await mirror(project);
    await cleanUpMerged(project, sprint);
    project.journal.read();
    return (
      working.size > 0 ||
      claims(sprint).length + proposedTasks(sprint).length > 0 ||
      idsIn(project.standing(sprint).rows, 'ready').length > 0
    );
  };

  try {
    for (;;) {
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      if (!(await turn())) break;
      const pause = new AbortController();
      await Promise.race([woken, sleep(POLL_MS, undefined, { signal: pause.signal }).catch(() => {})]);
      pause.abort();
    }
  } finally {
    await Promise.all(working);
  }
  if (errors.length > 0) throw errors[0];
  await cleanUpMerged(project, sprint);
  await removeEndedWorktrees(project);
}
