import fs from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { field, parsed } from './fields.ts';

const CHUNK = 64 * 1024;
/** A longer line holds a prompt or a tool's output, and is not kept. */
const LONGEST_LINE = 64 * 1024;

/** Follows the file of JSON lines in which a CLI records its session. No byte is read twice. */
export class SessionFile {
  private readonly decoder = new StringDecoder();
  private position = 0;
  private partial = '';

  constructor(private readonly file: string) {}

  /** The records of this type that were finished since the last call. None while the file is missing. */
  news(type: string): unknown[] {
    const records: unknown[] = [];
    for (const chunk of this.chunks()) {
      const lines = (this.partial + chunk).split('\n');
      this.partial = (lines.pop() ?? '').slice(0, LONGEST_LINE);
      for (const line of lines) {
        const record = line.includes(type) ? parsed(line) : undefined;
        if (field(record, 'type') === type) records.push(record);
      }
    }
    return records;
  }

  private *chunks(): Generator<string> {
    const size = fs.statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
    if (size <= this.position) return;
    const descriptor = fs.openSync(this.file, 'r');
    const buffer = Buffer.allocUnsafe(CHUNK);
    try {
      while (this.position < size) {
        const length = fs.readSync(descriptor, buffer, 0, CHUNK, this.position);
        if (length === 0) return;
        this.position += length;
        yield this.decoder.write(buffer.subarray(0, length));
      }
    } finally {
      fs.closeSync(descriptor);
    }
  }
}
