import { expandBraces, type Glob, globsMeet, MAX_ALTERNATIVES, parseGlobs } from './glob.ts';

/** One spelling for a path or glob: forward slashes, no `./`, and `dir/**` for `dir/`. */
export function normalizePattern(typed: string): string {
  const pattern = typed.trim().normalize('NFC').replaceAll('\\', '/');
  const names = pattern.split('/').filter((name) => name !== '' && name !== '.');
  if (names.length === 0 || pattern.endsWith('/')) names.push('**');
  return (pattern.startsWith('/') ? '/' : '') + names.join('/');
}

/** Why a normalized pattern cannot be part of a scope, if it cannot. */
export function patternProblem(pattern: string): string | undefined {
  const choices = expandBraces(pattern);
  if (choices.length > MAX_ALTERNATIVES) return `has more than ${MAX_ALTERNATIVES} alternatives. Use * in their place`;
  if (/\p{Cc}/u.test(pattern)) return 'holds a line break or another control character. Give each path its own entry';
  if (pattern.startsWith('!')) return 'is an exclusion, which a scope cannot hold. List what the task may change';
  for (const choice of choices) {
    const names = choice.toLowerCase().split('/');
    if (/^(\/|~\/|~$|[a-z]:)/i.test(choice) || names.includes('..')) {
      return "leaves the repository. Give a path from the repository's root, without ..";
    }
    if (names.includes('.git')) return "is inside git's own folder. A task may change only the project's files";
  }
  return undefined;
}

/** The files that a task may change. */
export class Scope {
  /** Parsed at first use: the board makes a scope for every task, and compares only the few that could start. */
  private readonly parsed: { exact?: Glob[]; caseless?: Glob[] } = {};

  constructor(readonly patterns: readonly string[]) {}

  private get globs(): Glob[] {
    this.parsed.exact ??= this.patterns.flatMap(parseGlobs);
    return this.parsed.exact;
  }

  /** On macOS and Windows two names that differ only in case are one file, so overlap ignores case. */
  private get caseless(): Glob[] {
    this.parsed.caseless ??= this.patterns.flatMap((pattern) => parseGlobs(pattern.toLowerCase()));
    return this.parsed.caseless;
  }

  /** `file` is relative to the repository's root, with forward slashes. */
  contains(file: string): boolean {
    const names = file.normalize('NFC').split('/');
    return this.globs.some((glob) => globsMeet(glob, names));
  }

  overlaps(other: Scope): boolean {
    return this.caseless.some((mine) => other.caseless.some((theirs) => globsMeet(mine, theirs)));
  }
}
