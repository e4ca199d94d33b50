import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Task } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { advancePulls } from '../pulls/task-pulls.ts';
import { idsIn } from '../sprint/board.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import { schedule } from '../sprint/schedule.ts';
import { claims, proposedTasks, type Sprint } from '../sprint/state.ts';
import { claimTask, NotReady } from '../task/begin.ts';
import { cleanUpMerged, removeEndedWorktrees } from '../task/clean-up.ts';
import { recover } from '../task/recover.ts';
import { mirror } from '../trackers/mirror/mirror.ts';
import { type Crew, runTask } from './attempts.ts';
import { isGuarded, type Worker, workerFor } from './choice.ts';
import { Chore } from './chore.ts';
import { Throttle } from './throttle.ts';

/** How soon the driver notices what another process did: an approval, a retry, a merge. */
const POLL_MS = 500;

/** Runs the sprint's tasks, each the moment that it can start, until none is running and none can start. */
export async function drive(project: Project, sprint: Sprint, usual: Worker, parallel?: number): Promise<void> {
  const { config } = project.settings(sprint);
  const slots = parallel ?? config.parallel;
  const crew: Crew = { usual, config, throttle: new Throttle(config.run.backoff), crashes: new Map() };
  const working = new Set<Promise<void>>();
  /** One that a task could not settle by itself ends the run, once the other tasks have ended. */
  const errors: unknown[] = [];
  const fail = (error: unknown): void => void errors.push(error);
  // A slot that comes free is filled without waiting for these.
  const mirroring = new Chore(() => mirror(project), fail);
  const cleaning = new Chore(() => cleanUpMerged(project, sprint, slots), fail);
  let wasPaused: boolean | undefined;
  let wake = (): void => {};

  const start = async (task: Task): Promise<void> => {
    try {
      // The id by which the guard, inside that Claude Code, knows whose task it holds.
      const agent = isGuarded(workerFor(task, usual)) ? `run-${randomUUID()}` : undefined;
      const job: Promise<void> = runTask(await claimTask(project, sprint, task.id, { agent }, slots), crew)
        .catch(fail)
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
    if (project.findSprint() !== sprint || project.signal.aborted || errors.length > 0) return false;
    if (!isDispatching({ ...sprint, paused: false })) return false;
    await recover(project, sprint);
    await advancePulls(project, sprint);
    if (sprint.paused && !wasPaused) project.report('Paused. No task begins until `paceline resume`.');
    wasPaused = sprint.paused;
    const free = sprint.paused ? 0 : crew.throttle.slots(slots);
    const starting = schedule(project.standing(sprint).rows, free, Date.now());
    for (const { task } of starting) await start(task);
    mirroring.ask();
    // Removing a worktree holds up the making of one, so it waits for a quiet turn unless they are piling up.
    if (starting.length === 0 || sprint.worktrees.size > 2 * slots) cleaning.ask();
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
    await Promise.all([...working, mirroring.done(), cleaning.done()]);
  }
  if (errors.length > 0) throw errors[0];
  await cleanUpMerged(project, sprint);
  await removeEndedWorktrees(project);
}
