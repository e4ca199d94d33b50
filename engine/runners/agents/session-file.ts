import fs from 'node:fs';
import { parsed } from '../../input/json.ts';
import { Lines } from '../../process/lines.ts';
import { field } from './fields.ts';

const CHUNK = 64 * 1024;
/** A longer line holds a prompt or a tool's output, and is not kept. */
const LONGEST_LINE = 64 * 1024;

/** Follows the file of JSON lines in which a CLI records its session. No byte is read twice. */
export class SessionFile {
  private position = 0;
  private readonly lines = new Lines(LONGEST_LINE);

  constructor(private readonly file: string) {}

  /** The records of this type that were finished since the last call. None while the file is missing. */
  news(type: string): unknown[] {
    const records: unknown[] = [];
    for (const chunk of this.chunks()) {
      const rows = this.lines.add(chunk).split('\n');
      records.push(...rows.filter((row) => row.includes(type)).map(parsed));
    }
    return records.filter((record) => field(record, 'type') === type);
  }

  private *chunks(): Generator<Buffer> {
    const size = fs.statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
    if (size <= this.position) return;
    const descriptor = fs.openSync(this.file, 'r');
    const buffer = Buffer.allocUnsafe(CHUNK);
    try {
      while (this.position < size) {
        const length = fs.readSync(descriptor, buffer, 0, CHUNK, this.position);
        if (length === 0) return;
        this.position += length;
        yield buffer.subarray(0, length);
      }
    } finally {
      fs.closeSync(descriptor);
    }
  }
}
