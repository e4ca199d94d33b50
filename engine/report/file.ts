// Writes a report, and never over anything but an earlier one.
import fs from 'node:fs/promises';
import path from 'node:path';
import { writeText } from '../journal/atomic-file.ts';
import { errorCode, Refusal } from '../refusal.ts';
import { isReport } from './formats.ts';

const GLANCE = 256;

async function holdsReport(file: string, size: number): Promise<boolean> {
  const handle = await fs.open(file);
  const readAt = async (position: number): Promise<string> => {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(GLANCE), 0, GLANCE, position);
    return buffer.toString('utf8', 0, bytesRead);
  };
  try {
    return isReport(await readAt(0), await readAt(Math.max(0, size - GLANCE)));
  } finally {
    await handle.close();
  }
}

export async function saveReport(file: string, text: string): Promise<void> {
  const found = await fs.lstat(file).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw error;
  });
  if (!found) {
    await fs.mkdir(path.dirname(file), { recursive: true });
    return fs.writeFile(file, `${text}\n`, { flag: 'wx' });
  }
  if (!found.isFile() || !(await holdsReport(file, found.size)))
    throw new Refusal(`${file} is not an earlier report, and was left as it is. Give --output another file.`);
  return writeText(file, `${text}\n`, found.mode);
}
