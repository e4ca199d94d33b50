import { checkoutOfGitDir } from '../disk.ts';
import { type Checkout, isKnown, UNKNOWN } from '../effects.ts';
import type { Place } from '../trace.ts';
import { ask, changesShared, type GitAnalyser, type GitCall, movesBranch, SOMEWHERE } from './git-call.ts';
import { CHECKOUT_COMMANDS } from './git-checkouts.ts';
import { REF_COMMANDS } from './git-refs.ts';
import { type Analyser, afterChild, type Invocation, unchanged, withVariables } from './invocation.ts';
import { Options } from './options.ts';

/** Git's own commands that move no branch and change no checkout. An alias cannot hide one of git's own. */
const HARMLESS =
  'status log diff show blame grep shortlog describe reflog tag remote notes help version var gc fsck archive bundle cherry count-objects ls-files ls-tree ls-remote cat-file rev-list merge-base merge-tree name-rev show-ref show-branch for-each-ref diff-tree diff-index diff-files range-diff whatchanged check-ignore check-attr hash-object write-tree commit-tree format-patch';

const look: GitAnalyser = async ({ trace, place, verb, args }) => {
  const options = new Options(args, '--output -m -S -G -e --grep');
  for (const file of options.values('--output')) await trace.write(place, file);
  const files = verb === 'grep' ? options.operands.slice(1) : options.operands;
  for (const word of files) await trace.read(place, word.replace(/^[^:/]*:/, ''));
  return unchanged(place, verb === 'ls-files' || options.has('--name-only -l') ? `./${UNKNOWN}` : undefined);
};

const revParse: GitAnalyser = async ({ place, checkout, args }) => {
  const answers: Record<string, string | undefined> = {
    '--show-toplevel': checkout.root,
    '--abbrev-ref HEAD': checkout.branch ?? 'HEAD',
  };
  return unchanged(place, Object.hasOwn(answers, args.join(' ')) ? answers[args.join(' ')] : undefined);
};

const config: GitAnalyser = async (call) => {
  const options = new Options(call.args, '-f --file --type --default');
  const [key, value] = options.operands.filter((word, index) => index > 0 || word !== 'set');
  const reads = options.has('--get --get-all --get-regexp -l --list') || key === 'get' || key === 'list';
  if (reads || (value === undefined && !options.has('--unset --unset-all --remove-section -e --edit')))
    return undefined;
  changesShared(call);
  if (value !== undefined && /^[a-z]+\.\S+$/i.test(key ?? '')) call.trace.gitSettings.push(`${key}=${value}`);
  return undefined;
};

const bisect: GitAnalyser = async (call) => {
  if (call.args[0] !== 'log') changesShared(call);
  return undefined;
};

const submodule: GitAnalyser = async (call) => {
  const [action, ...rest] = new Options(call.args, '', true).operands;
  if (action === 'foreach') call.trace.add({ kind: 'unclear', text: rest.join(' '), language: 'shell' });
  return action === 'add' || action === 'deinit' ? CHECKOUT_COMMANDS.add?.(call) : undefined;
};

const COMMANDS = new Map<string, GitAnalyser>([
  ...HARMLESS.split(' ').map((verb): [string, GitAnalyser] => [verb, look]),
  ...Object.entries({ ...REF_COMMANDS, ...CHECKOUT_COMMANDS, 'rev-parse': revParse, config, bisect, submodule }),
]);

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

async function alias(call: GitCall, globals: string[]): ReturnType<GitAnalyser> {
  const text = await ask(call, 'config', '--get', `alias.${call.verb}`);
  if (!text) return undefined;
  const args = call.args.map(quoted).join(' ');
  if (!text.startsWith('!')) return call.script(`git ${globals.map(quoted).join(' ')} ${text} ${args}`, call.place);
  const top = { ...call.place, cwd: isKnown(call.checkout.root) ? call.checkout.root : undefined };
  return call.script(`${text.slice(1)} ${args}`, top);
}

async function checkoutFor(
  { trace }: Invocation,
  place: Place,
  gitDir: string | undefined,
): Promise<Checkout | undefined> {
  const dir = gitDir ? trace.resolve(place, gitDir) : place.cwd;
  if (dir === undefined) return SOMEWHERE;
  if (!gitDir) return trace.checkoutOf(place, dir);
  const found = await checkoutOfGitDir(dir, trace.repo.commonDir);
  return place.checkouts[found.root] ?? found;
}

export const git: Analyser = async (invocation) => {
  const { trace } = invocation;
  const options = new Options(invocation.args, '-C -c --git-dir --work-tree --namespace --config-env', true);
  const [verb, ...args] = options.operands;
  if (verb === undefined || args[0] === '-h' || args[0] === '--help') return undefined;
  let { place } = invocation;
  for (const dir of options.values('-C').filter(Boolean)) place = { ...place, cwd: trace.resolve(place, dir) };
  const gitDir = options.value('--git-dir') ?? place.variables.GIT_DIR;
  const checkout = (await checkoutFor(invocation, place, gitDir)) ?? { root: place.cwd ?? UNKNOWN, ours: false };
  const settings = options.values('-c');
  if (settings.length > 0 || gitDir) trace.plain = false;
  const workTree = options.value('--work-tree') ?? place.variables.GIT_WORK_TREE;
  if (workTree && Object.hasOwn(CHECKOUT_COMMANDS, verb)) await trace.write(place, workTree, { within: true });

  const call: GitCall = { ...invocation, place, args, verb, checkout, settings };
  if (!isKnown(verb) || options.has('--config-env')) movesBranch(call, UNKNOWN);
  const inner = gitDir ? withVariables(place, { GIT_DIR: gitDir }) : place;
  const flow = await (COMMANDS.get(verb)?.(call) ??
    alias(
      { ...call, place: inner },
      settings.flatMap((setting) => ['-c', setting]),
    ));
  return flow && afterChild(flow, invocation.place);
};
