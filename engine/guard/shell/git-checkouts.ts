// The git commands that change what a checkout holds, or make one.
import path from 'node:path';
import { linkedWorktrees, statOf } from '../disk.ts';
import { isKnown, UNKNOWN } from '../effects.ts';
import { transfer } from './files.ts';
import {
  ask,
  changesCheckout,
  changesShared,
  type GitAnalyser,
  type GitCall,
  movesBranch,
  withBranch,
} from './git-call.ts';
import type { Flow } from './invocation.ts';
import { isRemote, reach } from './network.ts';
import { Options } from './options.ts';

async function isBranch(call: GitCall, name: string): Promise<boolean> {
  return (
    call.trace.made.branches.has(name) ||
    (await ask(call, 'rev-parse', '--quiet', '--verify', `refs/heads/${name}`)) !== ''
  );
}

/** Git refuses a branch that another worktree has, and a command after `;` then runs on the old one. */
async function isHeldElsewhere({ trace, place, checkout }: GitCall, branch: string): Promise<boolean> {
  for (const root of [trace.repo.home, ...linkedWorktrees(trace.repo.commonDir)]) {
    if (root !== checkout.root && (await trace.checkoutOf(place, root))?.branch === branch) return true;
  }
  return false;
}

function switched(call: GitCall, branch: string | undefined, mayFail: boolean): Flow {
  changesShared(call);
  return { ok: [withBranch(call.place, call.checkout, branch)], failed: mayFail ? [call.place] : [] };
}

async function switchTo(call: GitCall, typed: string): Promise<Flow> {
  const { place, checkout } = call;
  const isBack = typed === '-' || typed === '@{-1}';
  const name = isBack
    ? (place.checkouts[checkout.root]?.previous ?? (await ask(call, 'rev-parse', '--abbrev-ref', '@{-1}')))
    : typed;
  if (name === 'HEAD' || name === '@') return { ok: [place], failed: [] };
  if (!isKnown(name)) return switched(call, UNKNOWN, false);
  if (await isBranch(call, name)) return switched(call, name, await isHeldElsewhere(call, name));
  const isCommit = (await ask(call, 'rev-parse', '--quiet', '--verify', '--end-of-options', `${name}^{commit}`)) !== '';
  // Any other name becomes a branch if a remote has one of that name.
  return switched(call, isCommit ? undefined : name, !isCommit);
}

async function restore(call: GitCall, files: readonly string[], revision = 'HEAD'): Promise<undefined> {
  changesCheckout(call);
  for (const file of files) await call.trace.write(call.place, file, { becomes: { revision } });
  return undefined;
}

const checkout: GitAnalyser = async (call) => {
  const { trace, place } = call;
  const creators = call.verb === 'switch' ? '-c --create -C --force-create --orphan' : '-b -B --orphan';
  const options = new Options(call.args, creators);
  const { operands, beforeDashes } = options;
  const [first] = operands;
  const created = options.value(creators) ?? (options.has('-t --track') ? first?.replace(/^[^/]*\//, '') : undefined);
  if (options.has('-f --force --discard-changes')) changesCheckout(call);
  if (created !== undefined) {
    const resets = options.has('-B -C --force-create');
    if (resets) movesBranch(call, created);
    const mayFail = !resets && (await isBranch(call, created));
    trace.made.branches.add(created);
    return switched(call, created, mayFail);
  }
  if (options.has('--detach -d')) return switched(call, undefined, false);
  if (first === undefined) return undefined;
  if (call.verb === 'switch' || (beforeDashes === 1 && operands.length === 1)) return switchTo(call, first);
  if (beforeDashes !== undefined)
    return restore(call, operands.slice(beforeDashes), beforeDashes > 0 ? first : undefined);
  const isFile =
    isKnown(first) && statOf(trace.resolve(place, first) ?? '') !== undefined && !(await isBranch(call, first));
  if (isFile || options.has('--ours --theirs')) return restore(call, operands);
  if (operands.length > 1) return restore(call, operands.slice(1), first);
  const isDeleted = isKnown(first) && (await ask(call, 'ls-files', '--deleted', '--', first)) !== '';
  return isDeleted ? restore(call, operands) : switchTo(call, first);
};

const rebase: GitAnalyser = async (call) => {
  const options = new Options(call.args, '--onto -x --exec -s --strategy -X');
  for (const code of options.values('-x --exec')) await call.script(code);
  const branch = options.operands[options.has('--root') ? 0 : 1];
  if (branch === undefined || branch === call.checkout.branch) return changesCheckout(call);
  movesBranch(call, branch);
  return switched(call, branch, false);
};

const stash: GitAnalyser = async (call) => {
  if (/^(list|show)$/.test(call.args[0] ?? '')) return undefined;
  changesShared(call);
  return changesCheckout(call);
};

function made(call: GitCall, root: string | undefined, branch: string | undefined, ours: boolean): Flow | undefined {
  if (root === undefined) return undefined;
  call.trace.made.folders.add(root);
  return { ok: [withBranch(call.place, { root, ours }, branch)], failed: [] };
}

const worktree: GitAnalyser = async (call) => {
  const { trace, place } = call;
  const options = new Options(call.args, '-b -B --reason');
  const [action, dir = '', start] = options.operands;
  if (action === 'list') return undefined;
  changesShared(call);
  if (action === 'remove' || action === 'move') await trace.write(place, dir, { how: 'move' });
  if (action !== 'add') return undefined;
  movesBranch(call, options.value('-B'));
  const branch = options.has('-d --detach') ? undefined : (options.value('-b -B') ?? start ?? path.basename(dir));
  return made(call, trace.resolve(place, dir), branch, call.checkout.ours);
};

const newRepository: GitAnalyser = async (call) => {
  const { trace, place } = call;
  const { operands } = new Options(
    call.args,
    '-b --branch --initial-branch --depth -o --origin -c --config --template',
  );
  const source = call.verb === 'clone' ? (operands.shift() ?? '') : undefined;
  if (source && isRemote(source)) reach(trace, source);
  const [dir = source === undefined ? '.' : path.basename(source, '.git')] = operands;
  const root = trace.resolve(place, dir);
  if (root === call.checkout.root) return undefined;
  await trace.write(place, dir, { within: true });
  return made(call, root, undefined, false);
};

/** `dryRun` names the options under which it changes nothing that git tracks. */
function changing(dryRun: string, valued = ''): GitAnalyser {
  return async (call) => (new Options(call.args, valued).has(dryRun) ? undefined : changesCheckout(call));
}

const remove: GitAnalyser = async (call) => {
  const options = new Options(call.args);
  if (options.has('-n --dry-run')) return undefined;
  changesCheckout(call);
  if (options.has('--cached')) return undefined;
  for (const file of options.operands)
    await call.trace.write(call.place, file, { how: 'delete', recursive: options.has('-r') });
  return undefined;
};

const always: GitAnalyser = async (call) => changesCheckout(call);

export const CHECKOUT_COMMANDS: Record<string, GitAnalyser> = {
  ...Object.fromEntries(
    'merge cherry-pick revert am reset read-tree update-index checkout-index'.split(' ').map((verb) => [verb, always]),
  ),
  checkout,
  switch: checkout,
  rebase,
  stash,
  worktree,
  init: newRepository,
  clone: newRepository,
  commit: changing('--dry-run', '-m --message -F'),
  add: changing('-n --dry-run'),
  stage: changing('-n --dry-run'),
  clean: changing('-n --dry-run -X', '-e'),
  apply: changing('--check --stat --numstat --summary'),
  rm: remove,
  mv: async (call) => changesCheckout(call) ?? transfer({ ...call, program: 'mv' }),
  restore: (call) => {
    const options = new Options(call.args, '-s --source');
    const indexOnly = options.has('-S --staged') && !options.has('-W --worktree');
    return restore(call, indexOnly ? [] : options.operands, options.value('-s --source'));
  },
};
