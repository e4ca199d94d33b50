import { gitFailure, tryGit } from '../../git/git.ts';
import type { Repository } from '../../git/repository.ts';
import { paced } from './change.ts';

const MOST_BYTES = 8 * 1024 * 1024;
/** A ref under refs/replace would show the gates one object while another is merged. */
export const AS_STORED = { GIT_NO_REPLACE_OBJECTS: '1' };

/** Undefined for a binary file. Unlike a plan, a file in an unknown encoding is still worth reading for its ASCII. */
function textOf(bytes: Buffer): string | undefined {
  const [first, second, third, fourth] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth);
  const text = new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8').decode(bytes);
  // One NUL in a comment makes git call a file binary, and it still runs.
  const oddities = text.slice(0, 8000).match(/[^\P{Cc}\s]|\ufffd/gu)?.length ?? 0;
  if (text.includes('\0') && oddities > Math.max(2, Math.min(text.length, 8000) / 20)) return undefined;
  return text.replaceAll('\r\n', '\n');
}

async function catFile({ home }: Repository, mode: string, ids: readonly string[]): Promise<string> {
  const args = ['cat-file', mode, '--buffer'];
  const result = await tryGit(home, args, { input: `${ids.join('\n')}\n`, encoding: 'latin1', env: AS_STORED });
  if (result.code !== 0) throw gitFailure(args, result);
  return result.stdout;
}

/** The text of each blob that is text and not huge, by its id. */
export async function readBlobs(repo: Repository, ids: readonly string[]): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  if (ids.length === 0) return texts;
  const batches: { ids: string[]; bytes: number }[] = [];
  for (const row of (await catFile(repo, '--batch-check', [...new Set(ids)])).split('\n')) {
    const [id = '', type, size] = row.split(' ');
    if (type !== 'blob' || Number(size) > MOST_BYTES) continue;
    const last = batches.at(-1);
    if (last && last.bytes < MOST_BYTES) {
      last.ids.push(id);
      last.bytes += Number(size);
    } else batches.push({ ids: [id], bytes: Number(size) });
  }
  for (const batch of batches) {
    const output = await catFile(repo, '--batch', batch.ids);
    let at = 0;
    for await (const id of paced(batch.ids)) {
      const start = output.indexOf('\n', at) + 1;
      const end = start + Number(output.slice(at, start).split(' ')[2]);
      const text = textOf(Buffer.from(output.slice(start, end), 'latin1'));
      if (text !== undefined) texts.set(id, text);
      at = end + 1;
    }
  }
  return texts;
}
