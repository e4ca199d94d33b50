import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, Refusal } from '../refusal.ts';

/** On Windows a rename fails for a moment while a virus scanner or an indexer has the file open. */
async function rename(from: string, to: string, triesLeft = 10): Promise<void> {
  try {
    await fs.rename(from, to);
  } catch (error) {
    if (triesLeft === 0 || !['EPERM', 'EBUSY', 'EACCES'].includes(errorCode(error) ?? '')) throw error;
    await sleep(50);
    await rename(from, to, triesLeft - 1);
  }
}

/** A reader sees the old text or the new one, never a part. */
export async function writeText(file: string, text: string, mode?: number): Promise<void> {
  const scratch = path.join(path.dirname(file), `.${randomUUID()}`);
  await fs.mkdir(path.dirname(file), { recursive: true });
  try {
    await fs.writeFile(scratch, text, { flush: true, mode });
    await rename(scratch, file);
  } catch (error) {
    await fs.rm(scratch, { force: true });
    throw error;
  }
}

export function writeJson(file: string, value: unknown): Promise<void> {
  return writeText(file, `${JSON.stringify(value, null, 2)}\n`);
}

export async function readJson<T>(file: string): Promise<T | undefined> {
  try {
    return JSON.parse(await fs.readFile(file, 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (error instanceof SyntaxError) throw new Refusal(`${file} is not valid JSON, and was left as it is. Mend it.`);
    throw error;
  }
}
