import { execFile } from 'node:child_process';
import fs from 'node:fs/promises';
import { processFacts } from './identity.ts';

function output(program: string, args: string[]): Promise<string> {
  return new Promise((resolve) => execFile(program, args, { windowsHide: true }, (_, stdout) => resolve(stdout)));
}

/** Every process as [id, parent's id]. */
async function processTable(): Promise<number[][]> {
  if (process.platform === 'linux') {
    const ids = (await fs.readdir('/proc').catch(() => [])).map(Number).filter(Boolean);
    return ids.map((pid) => [pid, processFacts(pid)?.parent ?? 0]);
  }
  const rows = (await output('ps', ['-A', '-o', 'pid=', '-o', 'ppid='])).trim().split('\n');
  return rows.map((row) => row.trim().split(/\s+/).map(Number));
}

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** Ends what is left of the process group that `leader` was started in. */
export function killGroup(leader: number): void {
  if (process.platform !== 'win32') kill(-leader);
}

/** Ends a running process and its descendants, also those that have started groups of their own. */
export async function killTree(root: number): Promise<void> {
  if (process.platform === 'win32') {
    await output('taskkill', ['/pid', String(root), '/T', '/F']);
    return;
  }
  const table = await processTable();
  const family = new Set([root]);
  for (const member of family) for (const [pid, parent] of table) if (pid && parent === member) family.add(pid);
  for (const pid of family) {
    killGroup(pid);
    kill(pid);
  }
}
