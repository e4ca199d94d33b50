import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';

/** Gives `work` an empty folder, and removes it afterwards. */
export async function withScratch<T>(work: (dir: string) => Promise<T>): Promise<T> {
  const dir = await fs.mkdtemp(path.join(os.tmpdir(), 'paceline-'));
  return work(dir).finally(() => fs.rm(dir, { recursive: true, force: true }));
}
