// Making a checkout ready to work in.
import fs from 'node:fs/promises';
import path from 'node:path';
import { entries, git } from '../git/git.ts';
import { expandBraces } from '../plan/glob.ts';
import type { Step } from './classify.ts';
import type { Failure } from './failure.ts';
import { type Bench, runTwice } from './steps.ts';

export const SET_UP = 'the set-up command';
export const setUpStep = (command: string): Step => ({ name: SET_UP, command, kind: 'environment' });

/** Copies the listed ignored files from the user's checkout, and returns their names. */
export async function copyIgnored(from: string, { dir, terms }: Bench): Promise<string[]> {
  if (terms.copy.length === 0) return [];
  const patterns = terms.copy.flatMap(expandBraces).map((pattern) => `:(glob)${pattern.replace(/[[\]]/g, '\\$&')}`);
  const found = await git(from, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', ...patterns]);
  // An entry that ends in a slash is another repository, such as an executor's worktree.
  const files = entries(found).filter((name) => !name.endsWith('/'));
  for (const file of files)
    await fs.cp(path.join(from, file), path.join(dir, file), { dereference: true, force: false });
  return files;
}

/** From nothing: the copies, then the set-up command. */
export async function setUp(bench: Bench, userCheckout: string): Promise<Failure | undefined> {
  await copyIgnored(userCheckout, bench);
  const command = bench.terms.setup;
  return command ? runTwice(bench, setUpStep(command)) : undefined;
}
