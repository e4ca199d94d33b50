import { globsMeet, isGlob, parseGlobs } from '../plan/glob.ts';
import type { BranchPatterns } from './config.ts';

export type BranchClass = 'production' | 'staging' | 'development';

/** `prod/*` names `prod/eu/1` too, while `main` does not name `main/notes`. */
function matches(pattern: string, branch: string): boolean {
  if (!isGlob(pattern)) return pattern === branch;
  return parseGlobs(pattern.replace(/\/\*$/, '/**')).some((glob) => globsMeet(glob, branch.split('/')));
}

/** `defaults` are the default branches of the repository's remotes. */
export function branchClass(branch: string, patterns: BranchPatterns, defaults: readonly string[]): BranchClass {
  const classes = ['production', 'staging', 'development'] as const;
  const named = classes.find((name) => patterns[name].some((pattern) => matches(pattern, branch)));
  return named ?? (defaults.includes(branch) ? 'production' : 'development');
}
