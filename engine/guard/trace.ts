import path from 'node:path';
import type { Repository } from '../git/repository.ts';
import { Refusal } from '../refusal.ts';
import { checkoutRoot, isLink, isWithin, readCheckout, realPath, statOf } from './disk.ts';
import { type Checkout, type Effect, isKnown, UNKNOWN, type Write } from './effects.ts';

export class PastLimit extends Refusal {}

/** One way that things may stand at some point in a command. */
export interface Place {
  /** Absent after a `cd` to somewhere that is not known. */
  cwd?: string;
  variables: Readonly<Record<string, string>>;
  /** The checkouts that earlier parts of the command made or switched, by their roots. */
  checkouts: Readonly<Record<string, Checkout & { previous?: string }>>;
}

const MAX_STEPS = 20_000;
const DEVICES = /^\/dev\/(null|zero|u?random|tty|std(in|out|err)|fd\/\d+)$/;

/** Gathers the effects of one tool call. */
export class Trace {
  readonly effects: Effect[] = [];
  /** Folders and branches that earlier parts of the command make. */
  readonly made = { folders: new Set<string>(), branches: new Set<string>() };
  readonly gitSettings: string[] = [];
  /** Whether every word is known, and nothing is assigned or redirected that could change what the words do. */
  plain = true;
  private steps = 0;
  private readonly written = new Map<string, Write[]>();
  private readonly onDisk = new Map<string, Checkout>();

  constructor(readonly repo: Repository) {}

  step(): void {
    if (++this.steps > MAX_STEPS) throw new PastLimit('it has too many parts to judge');
  }

  add(effect: Effect): void {
    this.step();
    this.effects.push(effect);
  }

  resolve({ cwd }: Place, word: string, follow = true): string | undefined {
    if (!isKnown(word) || word === '' || word.length > 4096) return undefined;
    if (path.isAbsolute(word)) return realPath(word, follow);
    return cwd && realPath(`${cwd}${path.sep}${word}`, follow);
  }

  isFolder(file: string): boolean {
    return this.made.folders.has(file) || statOf(file)?.isDirectory() === true;
  }

  async checkoutOf({ checkouts }: Place, file: string): Promise<Checkout | undefined> {
    const roots = [checkoutRoot(file), ...Object.keys(checkouts).filter((root) => isWithin(root, file))];
    const [root] = roots.flatMap((each) => each ?? []).sort((a, b) => b.length - a.length);
    if (!root) return undefined;
    const checkout = checkouts[root] ?? this.onDisk.get(root) ?? (await readCheckout(root, this.repo.commonDir));
    if (!checkouts[root]) this.onDisk.set(root, checkout);
    return checkout;
  }

  /** Of a word that is known only in part, such as `src/$name`, the folder that it must lie in. */
  private locate(place: Place, word: string, follow: boolean): { path: string; within?: boolean } | undefined {
    if (DEVICES.test(word) || word.startsWith(UNKNOWN) || word.includes('\0')) return undefined;
    const within = !isKnown(word);
    const known = within ? word.slice(0, word.lastIndexOf('/', word.indexOf(UNKNOWN)) + 1) || '.' : word;
    const file = this.resolve(place, known, follow || within);
    return file ? { path: file, within } : undefined;
  }

  async read(place: Place, word: string, unsure = false): Promise<void> {
    const found = this.locate(place, word, true);
    if (found) this.add({ kind: 'read', path: found.path, checkout: await this.checkoutOf(place, found.path), unsure });
  }

  async write(place: Place, word: string, details: Partial<Write> = {}): Promise<void> {
    const { how = 'edit' } = details;
    const found = this.locate(place, word, how === 'edit' || how === 'mkdir');
    if (!found) return;
    if ((how === 'delete' || how === 'move') && !found.within && !statOf(found.path)) {
      for (const made of this.written.get(found.path) ?? []) made.passing = true;
    }
    if (how === 'mkdir') this.made.folders.add(found.path);
    const within = found.within || details.within;
    const write: Write = {
      kind: 'write',
      ...details,
      how,
      path: found.path,
      within,
      ending: found.within ? word.slice(word.lastIndexOf(UNKNOWN) + 1) : undefined,
      checkout: await this.checkoutOf(place, isLink(found.path) ? path.dirname(found.path) : found.path),
    };
    this.add(write);
    if (how === 'edit' && !within)
      this.written.set(write.path, [...(this.written.get(write.path) ?? []).slice(-20), write]);
  }
}
