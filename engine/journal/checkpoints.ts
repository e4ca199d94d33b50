// What each fold had made of the journal's first bytes, so that a new process folds only the rest. A checkpoint counts
// only if it is whole, this very code wrote it, and those bytes are still the same. Any other is ignored.
import { createHash, type Hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';

export interface Checkpoint {
  offset: number;
  lines: number;
  packed: unknown;
  /** Of the journal up to `offset`. */
  hash: Hash;
}

const BLOCK = 256 * 1024;
const SEAL_BYTES = 20;

/** It tells accidents apart, not forgeries: whoever can write a checkpoint can write the journal. */
export const newHash = (): Hash => createHash('sha1');

export class Checkpoints {
  /** The hash at the start of each block, so that the folds share one pass over the journal. */
  private hashed = { stamp: '', blocks: [newHash()] };

  /** `version` changes whenever the code of a fold does. */
  constructor(
    private readonly journal: string,
    private readonly version: string,
  ) {}

  load(name: string): Checkpoint | undefined {
    try {
      const bytes = fs.readFileSync(this.file(name));
      const body = bytes.subarray(SEAL_BYTES);
      if (!this.seal(name, body).equals(bytes.subarray(0, SEAL_BYTES))) return undefined;
      const { digest, ...saved }: Omit<Checkpoint, 'hash'> & { digest: string } = v8.deserialize(body);
      const hash = this.hashUpTo(saved.offset);
      return hash.copy().digest('hex') === digest ? { ...saved, hash } : undefined;
    } catch {
      return undefined;
    }
  }

  save(name: string, { hash, ...saved }: Checkpoint): void {
    try {
      const body = v8.serialize({ ...saved, digest: hash.digest('hex') });
      fs.mkdirSync(path.dirname(this.file(name)), { recursive: true });
      fs.writeFileSync(this.file(name), Buffer.concat([this.seal(name, body), body]));
    } catch {
      // On a full or read-only disk, the next process folds these lines again.
    }
  }

  private file(name: string): string {
    return path.join(path.dirname(this.journal), 'cache', name);
  }

  private seal(name: string, body: Buffer): Buffer {
    return newHash().update(`${this.version}\n${name}\n`).update(body).digest();
  }

  private hashUpTo(offset: number): Hash {
    const fd = fs.openSync(this.journal, 'r');
    try {
      const { ino, size, ctimeMs } = fs.fstatSync(fd);
      const stamp = [ino, size, ctimeMs].join();
      if (stamp !== this.hashed.stamp) this.hashed = { stamp, blocks: [newHash()] };
      const { blocks } = this.hashed;
      const buffer = Buffer.allocUnsafe(BLOCK);
      const last = Math.floor(offset / BLOCK);
      for (let index = Math.min(last, blocks.length - 1); ; index++) {
        const length = fs.readSync(fd, buffer, 0, Math.min(BLOCK, offset - index * BLOCK), index * BLOCK);
        const hash = (blocks[index] as Hash).copy().update(buffer.subarray(0, length));
        if (index === last) return hash;
        blocks.push(hash);
      }
    } finally {
      fs.closeSync(fd);
    }
  }
}
