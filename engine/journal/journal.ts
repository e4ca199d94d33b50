import fs from 'node:fs';
import path from 'node:path';
import { Refusal } from '../refusal.ts';
import { type Checkpoints, newHash } from './checkpoints.ts';
import { withLock } from './lock.ts';

export const FORMAT = 1;
const HEADER = `${JSON.stringify({ paceline: 'journal', format: FORMAT })}\n`;
const NEWLINE = 0x0a;
/** Fewer bytes are folded in less time than a checkpoint takes to write. */
export const CHECKPOINT_BYTES = 128 * 1024;

export interface Fold<State, Entry> {
  initial(): State;
  /** Changes `state` in place. `line` is the entry's line in the file. */
  apply(state: State, entry: Entry, line: number): void;
  /** To and from what a checkpoint holds, where that is not the state itself. */
  pack?(state: State): unknown;
  unpack?(packed: unknown): State;
}

/**
 * An append-only file of JSON lines, and the state that folds from it. A line counts once its newline is written,
 * so a kill at any byte loses that entry whole and nothing else. Readers take no lock.
 */
export class Journal<State, Entry> {
  private state: State;
  private offset = 0;
  private lines = 0;
  /** Tells this file from one that was put in its place. */
  private inode = 0;

  constructor(
    private readonly file: string,
    private readonly fold: Fold<State, Entry>,
    private readonly cache?: { checkpoints: Checkpoints; name: string },
  ) {
    this.state = fold.initial();
  }

  /** The bytes that have been read. */
  get length(): number {
    return this.offset;
  }

  /** The current state, from only the bytes that are new since the last call. It is live: later reads change it. */
  read(): State {
    const { size = 0, ino = 0 } = fs.statSync(this.file, { throwIfNoEntry: false }) ?? {};
    if (this.offset > 0 && (size < this.offset || ino !== this.inode)) this.forget();
    this.inode = ino;
    if (size === this.offset) return this.state;
    if (this.offset === 0 && size >= CHECKPOINT_BYTES && this.cache) this.resume(size, this.cache);
    else this.foldUpTo(size);
    return this.state;
  }

  /** Appends the entry that `decide` makes from the latest state, with no other writer in between. */
  append(decide: (state: State) => Entry | undefined): Promise<State> {
    return withLock(path.join(path.dirname(this.file), 'locks', 'journal'), async () => {
      const entry = decide(this.read());
      if (entry === undefined) return this.state;
      const end = this.offset;
      const handle = await fs.promises.open(this.file, fs.constants.O_RDWR | fs.constants.O_CREAT);
      try {
        if ((await handle.stat()).size > end) await handle.truncate(end);
        const line = Buffer.from(`${end === 0 ? HEADER : ''}${JSON.stringify(entry)}\n`);
        for (let done = 0; done < line.length; ) {
          done += (await handle.write(line, done, line.length - done, end + done)).bytesWritten;
        }
        await handle.datasync();
      } finally {
        await handle.close();
      }
      return this.read();
    });
  }

  /** Only a first read writes a checkpoint, as no caller has had the state in hand by then. */
  private resume(size: number, { checkpoints, name }: { checkpoints: Checkpoints; name: string }): void {
    const saved = checkpoints.load(name);
    if (saved) {
      this.state = this.fold.unpack?.(saved.packed) ?? (saved.packed as State);
      this.offset = saved.offset;
      this.lines = saved.lines;
    }
    const folded = this.foldUpTo(Math.max(size, this.offset));
    if (saved && folded.length < CHECKPOINT_BYTES) return;
    const packed = this.fold.pack?.(this.state) ?? this.state;
    const hash = (saved?.hash ?? newHash()).update(folded);
    checkpoints.save(name, { offset: this.offset, lines: this.lines, packed, hash });
  }

  /** Returns the whole lines that it took. */
  private foldUpTo(size: number): Buffer {
    const from = this.offset;
    const bytes = this.readFrom(from, size);
    for (let start = 0, end = bytes.indexOf(NEWLINE); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE, start)) {
      this.take(bytes.toString('utf8', start, end));
      this.offset += end + 1 - start;
      this.lines++;
    }
    return bytes.subarray(0, this.offset - from);
  }

  private forget(): void {
    this.state = this.fold.initial();
    this.offset = 0;
    this.lines = 0;
  }

  private readFrom(offset: number, size: number): Buffer {
    const buffer = Buffer.allocUnsafe(size - offset);
    const fd = fs.openSync(this.file, 'r');
    try {
      return buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, offset));
    } finally {
      fs.closeSync(fd);
    }
  }

  private take(text: string): void {
    const line = this.lines + 1;
    try {
      const entry = JSON.parse(text);
      if (line > 1) this.fold.apply(this.state, entry, line);
      else if (entry.format > FORMAT) {
        throw new Refusal(
          `${this.file} has format ${entry.format}, from a newer Paceline. Update Paceline to open it.`,
        );
      } else if (entry.format !== FORMAT) throw new Error('no header');
    } catch (error) {
      this.forget();
      if (error instanceof Refusal) throw error;
      throw new Refusal(
        `${this.file} is damaged at line ${line}, and was left as it is. Mend that line, or move the file away to start afresh; the branches keep the work.`,
      );
    }
  }
}
