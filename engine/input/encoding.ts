import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { errorCode, Misuse, Refusal } from '../refusal.ts';

export const MAX_INPUT_BYTES = 2 * 1024 * 1024;

export interface Decoded {
  text: string;
  /** Set when the file does not say what its encoding is, so that the reader can be told of the guess. */
  warning?: string;
}

/** UTF-16 by its byte-order mark or, with none, by the zero byte beside a first ASCII letter. */
function utf16Label(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return undefined;
}

export function normalizeText(text: string): string {
  return text.replace(/^\ufeff+/, '').replace(/\r*\n|\r/g, '\n');
}

/**
 * Windows-1252 is a fair guess only for a few accents among ASCII. A run of high bytes is another script's code
 * page, and a well-formed UTF-8 letter means a UTF-8 file with a damaged byte.
 */
function requireWestern(bytes: Uint8Array, name: string): void {
  const raw = Buffer.from(bytes).toString('latin1');
  if (!/[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/.test(raw)) return;
  const line = raw.split('\n').findIndex((row) => !isUtf8(Buffer.from(row, 'latin1'))) + 1;
  throw new Refusal(
    `${name}, line ${line}: this is not UTF-8, and its encoding cannot be told. Save the file as UTF-8.`,
  );
}

export function decode(bytes: Uint8Array, name: string): Decoded {
  const label = utf16Label(bytes);
  let decoded: Decoded;
  try {
    decoded = { text: new TextDecoder(label ?? 'utf-8', { fatal: true }).decode(bytes) };
  } catch {
    if (label) throw new Refusal(`${name} is damaged UTF-16. Save it again as UTF-8.`);
    requireWestern(bytes, name);
    decoded = {
      // Without `stream`, Node 20 reads this encoding as Latin-1 and loses curly quotes, dashes and the euro sign.
      text: new TextDecoder('windows-1252').decode(bytes, { stream: true }),
      warning: `${name} is not UTF-8, so it was read as Windows-1252. If letters look wrong, save it as UTF-8.`,
    };
  }
  if (decoded.text.includes('\0')) throw new Refusal(`${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  return { ...decoded, text: normalizeText(decoded.text) };
}

/**
 * Reads a file that a person wrote, or a pipe. Stops after `most` bytes, so that a huge input is refused by its
 * caller without being loaded.
 */
export function readBytes(file: string, most: number): Buffer {
  try {
    const fd = file === '-' ? 0 : fs.openSync(file, 'r');
    try {
      const buffer = Buffer.allocUnsafe(most);
      let length = 0;
      for (let read = 1; read > 0 && length < most; length += read) {
        read = fs.readSync(fd, buffer, length, most - length, null);
      }
      return buffer.subarray(0, length);
    } finally {
      if (fd !== 0) fs.closeSync(fd);
    }
  } catch (error) {
    if (errorCode(error) === 'ENOENT') throw new Misuse(`There is no file ${file}. Check the path.`);
    if (errorCode(error) === 'EISDIR') throw new Misuse(`${file} is a folder. Name a file.`);
    throw error;
  }
}
