import fs from 'node:fs';
import path from 'node:path';
import { Misuse, Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import { git, tryGit } from './git.ts';
import type { Repository } from './repository.ts';

export const ref = (branch: string): string => `refs/heads/${branch}`;

/** Undefined when HEAD is detached. */
export async function currentBranch(checkout: string): Promise<string | undefined> {
  const { code, stdout } = await tryGit(checkout, ['symbolic-ref', '--quiet', 'HEAD']);
  return code === 0 ? stdout.trim().slice(ref('').length) : undefined;
}

export const isObjectId = (text: string): boolean => /^([\da-f]{40}|[\da-f]{64})$/.test(text);

/** A branch that has lately moved is a file of its own, which overrules any other record. Reading it saves a process. */
function looseTip({ commonDir }: Repository, branch: string): string | undefined {
  try {
    const text = branch.includes('..') ? '' : fs.readFileSync(path.join(commonDir, ref(branch)), 'utf8').trim();
    return isObjectId(text) ? text : undefined;
  } catch {
    return undefined;
  }
}

export async function findTip(repo: Repository, branch: string): Promise<string | undefined> {
  const { home } = repo;
  const loose = looseTip(repo, branch);
  if (loose) return loose;
  const { code, stdout } = await tryGit(home, ['rev-parse', '--quiet', '--verify', `${ref(branch)}^{commit}`]);
  return code === 0 ? stdout.trim() : undefined;
}

export async function tipOf(repo: Repository, branch: string): Promise<string> {
  const tip = await findTip(repo, branch);
  if (tip) return tip;
  throw new Refusal(
    `The branch ${branch} no longer exists. Make it again with \`git branch\`, or end the sprint with \`/sprint-close --abandon\`.`,
  );
}

export async function listBranches({ home }: Repository): Promise<string[]> {
  return (await git(home, ['for-each-ref', '--format=%(refname:lstrip=2)', ref('')])).split('\n').filter(Boolean);
}

export async function remoteDefaults({ home }: Repository): Promise<string[]> {
  return (await git(home, ['for-each-ref', '--format=%(symref:lstrip=3)', 'refs/remotes/*/HEAD'])).split('\n');
}

/** `prefix/name`, or the nearest name that is free. Git cannot hold both a branch `feat` and a branch `feat/x`. */
export function freeBranchName(prefix: string, name: string, branches: readonly string[]): string {
  const taken = branches.map((branch) => branch.toLowerCase());
  const wanted = `${prefix}${taken.includes(prefix) ? '-' : '/'}${name}`;
  const isTaken = (candidate: string): boolean => taken.some((branch) => `${branch}/`.startsWith(`${candidate}/`));
  let candidate = wanted;
  for (let count = 2; isTaken(candidate); count++) candidate = `${wanted}-${count}`;
  return candidate;
}

/** Moves a branch only if it still stands at `from`; with no `from`, only if it does not exist. */
export async function moveBranch({ home }: Repository, branch: string, to: string, from = ''): Promise<void> {
  await git(home, ['update-ref', '-m', 'paceline', ref(branch), to, from], { ownsRef: true });
}

export async function isAncestor({ home }: Repository, commit: string, of: string): Promise<boolean> {
  return commit === of || (await tryGit(home, ['merge-base', '--is-ancestor', commit, of])).code === 0;
}

/** Whether every commit of `branch` is on some other branch too, local or remote. */
export async function holdsNothingOfItsOwn({ home }: Repository, branch: string): Promise<boolean> {
  const args = ['rev-list', '-1', ref(branch), '--not', `--exclude=${branch}`, '--branches', '--remotes'];
  return (await git(home, args)) === '';
}

/** False if git refuses, as it does for a branch that is checked out. */
export async function deleteBranch({ home }: Repository, branch: string): Promise<boolean> {
  return (await tryGit(home, ['branch', '--delete', '--force', '--', branch])).code === 0;
}

/** Whether one of the branch's recent commits has exactly this tree. */
export async function hasHeld({ home }: Repository, branch: string, tree: string): Promise<boolean> {
  return (await tryGit(home, ['log', '--format=%T', '--max-count=200', ref(branch), '--'])).stdout.includes(tree);
}

/** The commit that a person named, as their own checkout sees the name. */
export async function requireCommit({ checkout }: Repository, name: string): Promise<string> {
  const { code, stdout } = await tryGit(checkout, [
    'rev-parse',
    '--quiet',
    '--verify',
    '--end-of-options',
    `${name}^{commit}`,
  ]);
  if (code === 0) return stdout.trim();
  throw new Misuse(`${clip(name, 80)} is no commit or branch here. Check the name, or fetch it.`);
}
