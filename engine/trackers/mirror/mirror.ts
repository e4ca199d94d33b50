// The journal decides, and the tracker mirrors it. A remote tracker is written to by a process of its own, so that
// neither an outage nor GitHub's pace holds anything up, and the writes outlive the command that caused them.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readJson, writeJson } from '../../journal/atomic-file.ts';
import { isHeld } from '../../journal/lock.ts';
import { publishLessons, unpublishedLessons } from '../../lessons/store.ts';
import type { Project } from '../../project.ts';
import { explain } from '../../refusal.ts';
import type { Sprint } from '../../sprint/state.ts';
import { counted } from '../../text.ts';
import { isRemote, openTracker, trackerConfig } from '../open.ts';
import { TrackerError } from '../tracker.ts';
import { mirrorSprint } from './sprint.ts';

const PATIENCE_SECONDS = 3700;
const PASSES = 3;
const RESTART_MS = 30_000;

const troubleFile = ({ stateDir }: Project): string => path.join(stateDir, 'tracker-trouble.json');
const behind = (project: Project): Sprint[] =>
  project.journal
    .read()
    .unsettled()
    .filter(({ outbox }) => outbox.length > 0);
export const isSending = (project: Project): boolean => isHeld(project.lockPath('mirror'));

/** Why the last try to send failed, if it did. */
export const lastTrouble = (project: Project): Promise<string | undefined> =>
  readJson<string>(troubleFile(project)).catch(() => undefined);

export function queuedWrites(project: Project): number {
  return behind(project).reduce((count, { outbox }) => count + outbox.length, unpublishedLessons(project));
}

/** After a lost reply or a 500 the write is not repeated. The whole pass is, from a fresh look at the tracker. */
async function inPasses(pass: () => Promise<void>): Promise<void> {
  for (let count = 1; ; count++) {
    try {
      return await pass();
    } catch (error) {
      if (count === PASSES || !(error instanceof TrackerError && error.isPassing)) throw error;
      await sleep((count - 1) * 1000);
    }
  }
}

/** One sprint's trouble, as with a tracker that is no longer used, does not keep another's writes back. */
async function sendAll(project: Project): Promise<void> {
  const errors: unknown[] = [];
  const attempt = (pass: () => Promise<void>): Promise<unknown> => inPasses(pass).catch((error) => errors.push(error));
  for (const sprint of behind(project)) {
    await attempt(async () =>
      mirrorSprint(project, await openTracker(project, trackerConfig(project, sprint), PATIENCE_SECONDS), sprint),
    );
  }
  if (unpublishedLessons(project) > 0) await attempt(() => publishLessons(project));
  if (errors.length === 0) return fs.rmSync(troubleFile(project), { force: true });
  await writeJson(troubleFile(project), explain(errors.at(-1)));
  throw errors.at(-1);
}

/** Sends what is queued, also what is queued meanwhile. What a failure leaves unsent stays queued. */
export async function sync(project: Project): Promise<void> {
  while (queuedWrites(project) > 0) await project.lock('mirror', () => sendAll(project), project.signal);
}

const senders = new WeakMap<Project, { queued: number; at: number; ended: boolean }>();

function startSender(project: Project, [program = '', ...args]: readonly string[]): void {
  const last = senders.get(project);
  const queued = queuedWrites(project);
  // After a failure, only news or time is a reason to try again.
  const isResting =
    last &&
    (!last.ended ||
      (last.queued === queued && Date.now() - last.at < RESTART_MS && fs.existsSync(troubleFile(project))));
  if (isResting || isSending(project)) return;
  const sender = { queued, at: Date.now(), ended: false };
  senders.set(project, sender);
  const end = (): void => void Object.assign(sender, { ended: true });
  const options = { cwd: project.repo.home, detached: true, windowsHide: true };
  spawn(program, args, { ...options, stdio: 'ignore' })
    .on('error', end)
    .on('exit', end)
    .unref();
}

/** Gets what is queued on its way, and waits at most `seconds` for a remote tracker. It never fails. */
export async function mirror(project: Project, seconds = 0): Promise<void> {
  try {
    if (queuedWrites(project) === 0) return;
    const isLocal = !behind(project).some(isRemote) && unpublishedLessons(project) === 0;
    if (isLocal || !project.syncCommand) return await sync(project);
    startSender(project, project.syncCommand);
    const isBusy = (): boolean => senders.get(project)?.ended === false || isSending(project);
    const deadline = Date.now() + seconds * 1000;
    while (Date.now() < deadline && !project.signal.aborted && queuedWrites(project) > 0 && isBusy()) await sleep(50);
  } catch (error) {
    project.report(`The tracker is behind, and its updates are queued. ${explain(error)}`);
  }
}

/** A line on how far the tracker is behind, if it is. */
export async function backlogText(project: Project): Promise<string | undefined> {
  const queued = queuedWrites(project);
  if (queued === 0) return undefined;
  const tasks = behind(project).flatMap((sprint) => sprint.plan.tasks.map(({ id }) => sprint.progress.get(id)?.issue));
  const made = tasks.filter((issue) => issue !== undefined).length;
  const count = `Tracker: ${counted(queued, 'update')} queued${made < tasks.length ? `, ${made} of ${tasks.length} issues made` : ''}.`;
  const trouble = await lastTrouble(project);
  if (trouble) return `${count} ${trouble} Send them with \`/sprint-sync\`.`;
  return `${count} They are being sent in the background.`;
}
