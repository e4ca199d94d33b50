// The git commands that move a branch by name.
import { isKnown, UNKNOWN } from '../effects.ts';
import {
  ask,
  changesCheckout,
  changesShared,
  type GitAnalyser,
  type GitCall,
  movesBranch,
  withBranch,
} from './git-call.ts';
import { unchanged } from './invocation.ts';
import { isRemote, reach } from './network.ts';
import { Options } from './options.ts';

/** Each branch that a refspec such as `+refs/heads/*:refs/heads/*` would write, with its source. */
async function destinations(call: GitCall, refspec: string): Promise<[source: string, target: string][]> {
  const [source = '', target = source] = refspec.replace(/^\+/, '').split(':');
  if (refspec === ':') return destinations(call, '*');
  if (!target.includes('*')) return [[source, target]];
  const [start = '', end = ''] = target.replace(/^refs\/(heads\/|(?=\*))/, '').split('*');
  const branches = (await ask(call, 'for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads/')).split('\n');
  return branches
    .filter((name) => name.startsWith(start) && name.endsWith(end))
    .map((name) => [source === target ? name : UNKNOWN, name]);
}

/** With no refspec, where a push goes is a matter of settings. */
async function configuredRefspecs(call: GitCall, remote: string | undefined): Promise<string[]> {
  const { branch } = call.checkout;
  const rows = (
    await ask(
      call,
      'config',
      '--get-regexp',
      '^(push\\.default|remote\\..*\\.(push|mirror)|branch\\..*\\.(merge|remote))$',
    )
  ).split('\n');
  const values = (key: string): string[] =>
    rows.filter((row) => row.startsWith(`${key} `)).map((row) => row.slice(key.length + 1));
  const name = remote ?? values(`branch.${branch}.remote`).at(-1) ?? 'origin';
  const mode = values('push.default').at(-1);
  const upstream = values(`branch.${branch}.merge`).at(-1);
  if (values(`remote.${name}.push`).length > 0) return values(`remote.${name}.push`);
  if (mode === 'matching' || values(`remote.${name}.mirror`).includes('true')) return ['*'];
  return [upstream && (mode === 'upstream' || mode === 'tracking') ? `HEAD:${upstream}` : 'HEAD'];
}

const push: GitAnalyser = async (call) => {
  const options = new Options(call.args, '-o --push-option --repo --receive-pack --exec');
  if (options.has('-n --dry-run')) return undefined;
  const [remote, ...named] = options.operands;
  if (remote && isRemote(remote)) reach(call.trace, remote);
  call.trace.add({ kind: 'shared', verb: 'push' });
  if (!call.checkout.ours || (options.has('--tags') && named.length === 0)) return undefined;
  const refspecs = options.has('--all --branches --mirror')
    ? ['*']
    : named.length > 0
      ? named
      : await configuredRefspecs(call, remote);
  if (remote !== undefined && !isKnown(remote) && named.length === 0) refspecs.push(UNKNOWN);
  for (const refspec of refspecs) {
    for (const [source, target] of await destinations(call, refspec)) {
      movesBranch(call, target, source === target && !options.has('-d --delete'));
    }
  }
  return undefined;
};

const fetch: GitAnalyser = async (call) => {
  const options = new Options(call.args, '--depth -j --jobs -s --strategy -X');
  const [remote = '', ...refspecs] = options.operands;
  if (isRemote(remote)) reach(call.trace, remote);
  if (options.has('--dry-run')) return undefined;
  for (const refspec of refspecs.filter((each) => each.includes(':'))) {
    for (const [, target] of await destinations(call, refspec)) movesBranch(call, target);
  }
  return call.verb === 'pull' ? changesCheckout(call) : undefined;
};

const LISTING =
  '-l --list -a --all -r --remotes -v --contains --no-contains --merged --no-merged --points-at -u --set-upstream-to --unset-upstream --edit-description';

const branch: GitAnalyser = async (call) => {
  const { trace, place, checkout } = call;
  const options = new Options(call.args, '-u --set-upstream-to --sort --format --points-at');
  const { operands } = options;
  if (options.has('--show-current')) return unchanged(place, checkout.branch ?? '');
  if (options.has('-d -D --delete')) {
    if (!options.has('-r --remotes')) for (const name of operands) movesBranch(call, name);
    return undefined;
  }
  const [first, second] = operands;
  if (first === undefined || (options.has(LISTING) && !options.has('-f --force'))) return undefined;
  const renames = options.has('-m -M --move');
  const made = renames || options.has('-c -C --copy') ? (second ?? first) : first;
  const old = second === undefined ? checkout.branch : first;
  if (renames) movesBranch(call, old);
  movesBranch(call, made);
  trace.made.branches.add(made);
  return renames && old === checkout.branch ? { ok: [withBranch(place, checkout, made)], failed: [] } : undefined;
};

const updateRef: GitAnalyser = async (call) => {
  const options = new Options(call.args, '-m');
  const listed = call.input === undefined ? [UNKNOWN] : call.input.split('\n').map((line) => line.trim().split(' ')[1]);
  for (const name of options.has('--stdin') ? listed : options.operands.slice(0, 1)) movesBranch(call, name);
  changesShared(call);
  return undefined;
};

const symbolicRef: GitAnalyser = async (call) => {
  const { place, checkout } = call;
  const options = new Options(call.args, '-m');
  const [name, target] = options.operands;
  if (target === undefined && !options.has('-d --delete')) {
    return unchanged(place, name === 'HEAD' && options.has('--short') ? checkout.branch : undefined);
  }
  changesShared(call);
  if (name === 'HEAD') return { ok: [withBranch(place, checkout, target?.replace('refs/heads/', ''))], failed: [] };
  movesBranch(call, name);
  return undefined;
};

/** These can rewrite any branch. */
const rewrite: GitAnalyser = async (call) => {
  movesBranch(call, UNKNOWN);
  return undefined;
};

export const REF_COMMANDS: Record<string, GitAnalyser> = {
  push,
  fetch,
  pull: fetch,
  branch,
  'update-ref': updateRef,
  'symbolic-ref': symbolicRef,
  'send-pack': push,
  'filter-branch': rewrite,
  'filter-repo': rewrite,
  'fast-import': rewrite,
};
