import { tryGit } from '../../git/git.ts';
import { type Checkout, isKnown, UNKNOWN } from '../effects.ts';
import type { Place } from '../trace.ts';
import type { Flow, Invocation } from './invocation.ts';

/** One git command, after git's own options. `place.cwd` follows `-C`. */
export interface GitCall extends Invocation {
  verb: string;
  /** What it acts on. Its branch is unknown where its folder is. */
  checkout: Checkout;
  /** Its `-c` options. */
  settings: string[];
}

export type GitAnalyser = (call: GitCall) => Promise<Flow | undefined>;

export const SOMEWHERE: Checkout = { root: UNKNOWN, branch: UNKNOWN, ours: true };

/** Asks git itself. Only a command that depends on the repository's settings or refs comes here. */
export async function ask({ trace, checkout, settings }: GitCall, ...args: string[]): Promise<string> {
  const flags = [...trace.gitSettings, ...settings].filter(isKnown).flatMap((setting) => ['-c', setting]);
  const cwd = isKnown(checkout.root) && !trace.made.folders.has(checkout.root) ? checkout.root : trace.repo.home;
  if (args.some((arg) => arg.includes('\0') || arg.length > 1000)) return '';
  return (await tryGit(cwd, [...flags.filter((flag) => !flag.includes('\0')), ...args])).stdout.trim();
}

export function changesCheckout({ trace, checkout, verb }: GitCall): undefined {
  trace.add({ kind: 'commit', checkout, verb });
  return undefined;
}

export function changesShared({ trace, checkout, verb }: GitCall): void {
  if (checkout.ours) trace.add({ kind: 'shared', verb, checkout });
}

/** `name` may be a whole ref, or HEAD. */
export function movesBranch(call: GitCall, name: string | undefined, asItIs = false): void {
  const { trace, checkout, verb } = call;
  const branch = name === 'HEAD' || name === '@' ? checkout.branch : name?.replace(/^(refs\/)?heads\//, '');
  if (branch && checkout.ours && !branch.startsWith('refs/')) trace.add({ kind: 'ref', branch, verb, asItIs });
}

export function withBranch(place: Place, checkout: Checkout, branch: string | undefined): Place {
  return {
    ...place,
    checkouts: { ...place.checkouts, [checkout.root]: { ...checkout, branch, previous: checkout.branch } },
  };
}
