import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { expandBraces } from '../plan/glob.ts';
import { Scope } from '../plan/scope.ts';
import { CACHES } from '../task/snapshot.ts';
import { digest } from '../text.ts';

const MAX_ENTRIES = 3000;
const MAX_HASHED_BYTES = 1024 * 1024;

/** Digests the files that a task may change, by whatever means they were changed, without starting a process. */
export class FileDigest {
  private readonly known = new Map<string, { stamp: string; hash: string }>();
  /** Always looked at, however large the scope. */
  readonly edited = new Set<string>();

  constructor(private readonly worktree: string) {}

  async take(patterns: readonly string[]): Promise<string> {
    const scope = new Scope(patterns);
    const roots = patterns.flatMap(expandBraces).map((pattern) => pattern.replace(/(^|\/)[^/]*[*?].*/, ''));
    const queue = new Set([...this.edited, ...roots]);
    const files: [string, string][] = [];
    for (const name of queue) {
      const file = path.join(this.worktree, name);
      const stat = await fs.lstat(file).catch(() => undefined);
      if (stat?.isDirectory()) {
        const children = queue.size < MAX_ENTRIES ? await fs.readdir(file).catch(() => []) : [];
        for (const child of children)
          if (child !== '.git' && !CACHES.includes(child)) queue.add(path.posix.join(name, child));
      } else if (stat && scope.contains(name)) {
        files.push([
          name,
          await this.hash(file, `${stat.ctimeMs} ${stat.size}`, stat.isFile() && stat.size <= MAX_HASHED_BYTES),
        ]);
      }
    }
    return digest(files.sort());
  }

  private async hash(file: string, stamp: string, isReadable: boolean): Promise<string> {
    const known = this.known.get(file);
    if (known?.stamp === stamp) return known.hash;
    const content = isReadable ? await fs.readFile(file).catch(() => stamp) : stamp;
    const hash = createHash('sha256').update(content).digest('hex');
    this.known.set(file, { stamp, hash });
    return hash;
  }
}
