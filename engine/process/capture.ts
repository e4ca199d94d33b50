import fs from 'node:fs';
import path from 'node:path';
import { masked } from '../secrets.ts';
import { clip, plainOutput } from '../text.ts';
import { Lines } from './lines.ts';

const MAX_LOG_BYTES = 10 * 1024 * 1024;
const KEPT_BYTES = 16 * 1024;
const TAIL_LINES = 40;
const FAILURE_LINES = 25;
/** How TAP, jest, go and compilers open a failure. They go on to print passes, which would fill the tail. */
const FAILURE = /^[ \t]*(?:not ok (?!.*# TODO)|--- FAIL|FAIL |error(?:\[\w+\])?: )/m;

const rowsOf = (text: string): string[] =>
  masked(plainOutput(text))
    .trimEnd()
    .split('\n')
    .map((row) => clip(row, 300));

/** Streams a command's output to a log of bounded size. Only its first failure and its tail stay in memory. */
export class Capture {
  private readonly log: fs.WriteStream;
  private tail: Buffer = Buffer.alloc(0);
  private failure?: string;
  private bytes = 0;
  /** A secret is known only in a whole line. */
  private readonly lines = new Lines(64 * 1024);

  constructor(file: string, command: string) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    // A log that cannot be written must not change the verdict.
    this.log = fs.createWriteStream(file, { flags: 'a' }).on('error', () => {});
    this.log.write(`$ ${masked(command)}\n`);
  }

  add(chunk: Buffer): void {
    if (this.bytes < MAX_LOG_BYTES) {
      this.log.write(masked(this.lines.add(chunk)));
      this.lookForFailure(chunk);
    }
    this.bytes += chunk.length;
    this.tail = Buffer.concat([this.tail, chunk.subarray(-KEPT_BYTES)]).subarray(-KEPT_BYTES);
  }

  /** The last lines, after the first failure if they do not show it. */
  async close(): Promise<string> {
    // Its first word may be the end of a secret.
    const tail = this.bytes > KEPT_BYTES ? this.tail.toString().replace(/^\S{0,300}/, '') : this.tail.toString();
    const ending = this.bytes > MAX_LOG_BYTES ? `[cut at 10 MB; the output ended with:]\n${tail}` : this.lines.rest();
    await new Promise((resolve) => this.log.end(`${masked(ending)}\n`, () => resolve(undefined)));
    const last = rowsOf(tail).slice(-TAIL_LINES);
    const first = this.failure ? rowsOf(this.failure).slice(0, FAILURE_LINES) : [];
    const isShown = first[0] === undefined || last.includes(first[0]);
    return (isShown ? last : [...first, '…', ...last.slice(FAILURE_LINES - TAIL_LINES)]).join('\n');
  }

  private lookForFailure(chunk: Buffer): void {
    if (this.failure === undefined) {
      const text = this.tail.subarray(this.tail.lastIndexOf('\n') + 1).toString() + chunk.toString();
      const start = text.search(FAILURE);
      if (start >= 0) this.failure = text.slice(start, start + KEPT_BYTES);
    } else if (this.failure.length < KEPT_BYTES) {
      this.failure += chunk.toString('utf8', 0, KEPT_BYTES);
    }
  }
}
