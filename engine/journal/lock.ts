// A lock between processes that survives a kill. The lock is a folder that holds one file, named for its owner.
// It is taken by renaming a prepared folder into place, which fails while another is there. A dead owner's lock is
// broken by deleting that owner's file by name, then the folder if it is empty: neither step can touch a lock that
// someone else has taken meanwhile.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, THIS_PROCESS } from '../process/identity.ts';
import { errorCode } from '../refusal.ts';

const HELD = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM', 'EBUSY'] : [])];
const queues = new Map<string, Promise<unknown>>();

function release(lock: string, owner?: string): void {
  try {
    if (owner) fs.rmSync(path.join(lock, owner), { force: true });
    fs.rmdirSync(lock);
  } catch {
    // The next owner has it already.
  }
}

function isLiving(owner = ''): boolean {
  const [pid, started] = owner.split('_');
  return isAlive({ pid: Number(pid), started });
}

function ownerOf(lock: string): { name?: string; isLiving: boolean } {
  try {
    const [name] = fs.readdirSync(lock);
    return { name, isLiving: isLiving(name) };
  } catch {
    return { isLiving: false };
  }
}

export const isHeld = (lock: string): boolean => ownerOf(lock).isLiving;

/** If `folder` is a lock, or was prepared to become one, and its owner has died: a safe way to remove it. */
export function abandoned(folder: string): (() => void) | undefined {
  // A prepared folder is empty at first, so only its name tells whose it is.
  const owner = /\.(\d+_\d*_[\da-f-]+)$/.exec(folder)?.[1] ?? ownerOf(folder).name;
  return isLiving(owner) || !fs.existsSync(folder) ? undefined : () => release(folder, owner);
}

function tryTake(lock: string, owner: string): boolean {
  const prepared = `${lock}.${owner}`;
  try {
    fs.mkdirSync(prepared, { recursive: true });
    fs.writeFileSync(path.join(prepared, owner), '');
    fs.renameSync(prepared, lock);
    return true;
  } catch (error) {
    fs.rmSync(prepared, { recursive: true, force: true });
    if (HELD.includes(errorCode(error) ?? '')) return false;
    throw error;
  }
}

async function hold<T>(lock: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  const owner = `${THIS_PROCESS.pid}_${THIS_PROCESS.started ?? ''}_${randomUUID()}`;
  signal?.throwIfAborted();
  for (let wait = 2; !tryTake(lock, owner); wait = Math.min(wait * 2, 100)) {
    const holder = ownerOf(lock);
    if (!holder.isLiving) release(lock, holder.name);
    await sleep(wait * (0.5 + Math.random()));
    signal?.throwIfAborted();
  }
  try {
    return await work();
  } finally {
    release(lock, owner);
  }
}

/** Runs `work` while holding the lock at the path `lock`. Callers within one process are served in order. */
export function withLock<T>(lock: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  const result = (queues.get(lock) ?? Promise.resolve()).then(() => hold(lock, work, signal));
  queues.set(
    lock,
    result.catch(() => {}),
  );
  return result;
}
