// What changes the shell itself, or prints something that a later part of the command may use.
import os from 'node:os';
import path from 'node:path';
import { AGENT_MARKER } from '../../process/environment.ts';
import { UNKNOWN } from '../effects.ts';
import { type Analyser, forEach, type Invocation, unchanged, withVariables } from './invocation.ts';
import { Options } from './options.ts';

const cd: Analyser = async ({ trace, place, program, args }) => {
  const { HOME = UNKNOWN, OLDPWD = UNKNOWN } = place.variables;
  const [word = HOME] = program === 'popd' ? ['-'] : new Options(args).operands;
  const cwd = trace.resolve(place, word === '-' ? OLDPWD : word);
  if (cwd) await trace.read(place, cwd);
  const moved = { ...withVariables(place, { OLDPWD: place.cwd ?? UNKNOWN }), cwd };
  return { ok: [moved], failed: cwd && !trace.isFolder(cwd) ? [place] : [] };
};

export function assignments({ trace }: Pick<Invocation, 'trace'>, words: readonly string[]): Record<string, string> {
  const pairs = words.flatMap((word) => {
    const [, name, value = ''] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    return name ? [[name, value]] : [];
  });
  if (pairs.length > 0) trace.plain = false;
  if (pairs.some(([name, value]) => name === AGENT_MARKER && value !== '1')) trace.add({ kind: 'unmark' });
  return Object.fromEntries(pairs);
}

const declare: Analyser = async (call) => {
  if (call.args.includes(AGENT_MARKER) && call.args.some((arg) => arg === '-n' || arg === '+x'))
    call.trace.add({ kind: 'unmark' });
  return unchanged(withVariables(call.place, assignments(call, call.args)));
};

const forget: Analyser = async ({ trace, place, program, args }) => {
  if (args.includes(AGENT_MARKER)) trace.add({ kind: 'unmark' });
  const value = program === 'unset' ? '' : UNKNOWN;
  return unchanged(withVariables(place, Object.fromEntries(args.map((name) => [name, value]))));
};

const echo: Analyser = async ({ place, args }) =>
  unchanged(place, `${args.filter((arg, index) => index > 0 || !/^-[neE]+$/.test(arg)).join(' ')}\n`);

const printf: Analyser = async ({ place, args: [format = '', ...values] }) => {
  const pattern = format.replaceAll('\\n', '\n');
  let output = '';
  do output += pattern.replace(/%./g, (code) => (code === '%s' ? (values.shift() ?? '') : UNKNOWN));
  while (values.length > 0 && pattern.includes('%s') && output.length < 100_000);
  return unchanged(place, output);
};

const mktemp: Analyser = async ({ trace, place, args }) => {
  const options = new Options(args, '-p');
  if (options.operands.length > 0 && !options.has('-t')) return undefined;
  const made = trace.resolve(place, path.join(options.value('-p --tmpdir') ?? os.tmpdir(), 'tmp.new'));
  if (made && options.has('-d --directory')) trace.made.folders.add(made);
  return unchanged(place, made);
};

export const BUILTINS: [string, Analyser][] = [
  ...forEach('cd pushd popd', cd),
  ...forEach('export declare typeset local readonly', declare),
  ...forEach('unset read', forget),
  ...forEach('exit return', async () => ({ ok: [], failed: [] })),
  ...forEach('true false : test [ set sleep which type', async () => undefined),
  ['echo', echo],
  ['printf', printf],
  ['pwd', async ({ place }) => unchanged(place, place.cwd)],
  ['mktemp', mktemp],
];
