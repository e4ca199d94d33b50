import fs from 'node:fs';
import { parsed, recordOf } from '../input/json.ts';
import { Lines } from './lines.ts';

const CHUNK = 64 * 1024;

/** Follows a file of JSON lines that another program adds to. No byte is read twice. */
export class GrowingFile {
  private position = 0;
  private readonly lines: Lines;

  /** A line of more than `longest` characters is not kept. */
  constructor(
    private readonly file: string,
    longest = CHUNK,
  ) {
    this.lines = new Lines(longest);
  }

  /** The records of this type that were finished since the last call. None while the file is missing. */
  news(type: string): Record<string, unknown>[] {
    return [...this.records(type)];
  }

  /** The same, without holding them all at once. */
  *records(type: string): Generator<Record<string, unknown>> {
    for (const chunk of this.chunks()) {
      for (const row of this.lines.add(chunk).split('\n')) {
        const record = recordOf(row.includes(type) && parsed(row));
        if (record.type === type) yield record;
      }
    }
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
