// Telling a slip of the keyboard from a file that a task is to create.

/** Below this, names that differ by a letter are mostly different names: `a.js` and `b.js`, `get.js` and `set.js`. */
const SHORTEST = 5;

/** Two names are one slip apart (a letter added, lost, changed or swapped) if they share one of these. */
function keysOf(name: string): string[] {
  const letters = name.toLowerCase();
  return [letters, ...Array.from({ length: letters.length }, (_, at) => letters.slice(0, at) + letters.slice(at + 1))];
}

const stemOf = (name: string): string => name.replace(/(?<=.)\..*/, '');
const withoutDigits = (name: string): string => name.replace(/\d+/g, '');
const isSwap = (a: string, b: string): boolean => [...a].sort().join('') === [...b].sort().join('');

/** `page2.js` beside `page1.js`, or `util.h` beside `util.c`, is a new file. `app.js` beside `app.ts` is seldom one. */
function isSlip(typed: string, real: string): boolean {
  if (typed.toLowerCase() === real.toLowerCase()) return true;
  if (withoutDigits(typed) === withoutDigits(real)) return false;
  if (stemOf(typed) === stemOf(real)) return /\.([jt]sx?|ya?ml)$/.test(real) && !/\.d\.ts$|\.[cm][jt]s$/.test(typed);
  return isSwap(typed, real) || Math.max(stemOf(typed).length, stemOf(real).length) >= SHORTEST;
}

/** The repository's paths, folder by folder. */
export class Paths {
  private readonly folders = new Map<string, Set<string>>();
  private readonly near = new Map<string, Map<string, string[]>>();

  constructor(files: readonly string[]) {
    for (const file of files) {
      let folder = '';
      for (const name of file.normalize('NFC').split('/')) {
        this.folders.set(folder, (this.folders.get(folder) ?? new Set<string>()).add(name));
        folder += `${name}/`;
      }
    }
  }

  has(file: string): boolean {
    const cut = file.lastIndexOf('/') + 1;
    return this.folders.get(file.slice(0, cut))?.has(file.slice(cut)) ?? false;
  }

  /** The existing path that a missing one was probably meant to be. */
  meant(file: string): string | undefined {
    const names = file.split('/');
    let folder = '';
    for (const [index, name] of names.entries()) {
      if (this.folders.get(folder)?.has(name)) {
        folder += `${name}/`;
        continue;
      }
      const rest = names.slice(index + 1);
      const withName = (real: string): string => folder + [real, ...rest].join('/');
      const fits = (real: string): boolean =>
        rest.length === 0
          ? isSlip(name, real)
          : this.folders.has(`${folder}${real}/`) &&
            (isSlip(name, real) || (this.has(withName(real)) && withoutDigits(name) !== withoutDigits(real)));
      const real = this.neighbours(folder, name).find(fits);
      return real && withName(real);
    }
    return undefined;
  }

  private neighbours(folder: string, name: string): string[] {
    let index = this.near.get(folder);
    if (!index) {
      index = new Map();
      // Names that differ only in their digits are no slips of each other, so one stands for them all.
      const distinct = new Map([...(this.folders.get(folder) ?? [])].map((real) => [withoutDigits(real), real]));
      for (const real of distinct.values())
        for (const key of keysOf(real)) index.set(key, [...(index.get(key) ?? []), real]);
      this.near.set(folder, index);
    }
    return keysOf(name).flatMap((key) => index.get(key) ?? []);
  }
}
