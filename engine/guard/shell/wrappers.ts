// Programs that run another program, or a script.
import { AGENT_MARKER } from '../../process/environment.ts';
import { isKnown, UNKNOWN } from '../effects.ts';
import type { Place } from '../trace.ts';
import { assignments } from './builtins.ts';
import {
  type Analyser,
  afterChild,
  type Flow,
  forEach,
  type Invocation,
  unchanged,
  withVariables,
} from './invocation.ts';
import { Options } from './options.ts';

function inFolder({ trace, place }: Invocation, dir: string | undefined): Place {
  return dir === undefined ? place : { ...place, cwd: trace.resolve(place, dir) };
}

/** `NAME=value`s, then the program. */
async function startWithVariables(call: Invocation, words: string[], place: Place): Promise<Flow> {
  const first = words.findIndex((word) => !/^\w+=/.test(word));
  const variables = assignments(call, first < 0 ? words : words.slice(0, first));
  return afterChild(await call.start(first < 0 ? [] : words.slice(first), withVariables(place, variables)), call.place);
}

/** `skipped` is the number of its own operands that come before the program. */
function prefix(valued = '', skipped = 0): Analyser {
  return async (call) =>
    afterChild(await call.start(new Options(call.args, valued, true).operands.slice(skipped)), call.place);
}

const command: Analyser = async (call) => {
  const options = new Options(call.args, '-a', true);
  return options.has('-v -V') ? undefined : call.start(options.operands);
};

const env: Analyser = async (call) => {
  const options = new Options(
    call.args.filter((arg, index) => index > 0 || arg !== '-'),
    '-u --unset -C --chdir -S --split-string',
    true,
  );
  if (options.values('-u --unset').includes(AGENT_MARKER)) call.trace.add({ kind: 'unmark' });
  const place = inFolder(call, options.value('-C --chdir'));
  const split = options.value('-S --split-string');
  if (split === undefined) return startWithVariables(call, options.operands, place);
  return afterChild(await call.script([split, ...options.operands].join(' '), place), call.place);
};

const sudo: Analyser = async (call) => {
  const options = new Options(call.args, '-u --user -g --group -h --host -p --prompt -C -D --chdir -R -T -U', true);
  return startWithVariables(call, options.operands, inFolder(call, options.value('-D --chdir')));
};

const xargs: Analyser = async (call) => {
  const options = new Options(
    call.args,
    '-I -J -n -P -L -s -d -E -a --max-args --max-procs --delimiter --arg-file',
    true,
  );
  const input = (!options.has('-a --arg-file') && call.input?.trim()) || UNKNOWN;
  const slot = options.value('-I -J --replace') ?? (options.has('-i --replace') ? '{}' : undefined);
  if (slot === undefined) {
    const words = options.operands.length > 0 ? options.operands : ['echo'];
    return afterChild(await call.start([...words, ...input.split(/\s+/)]), call.place);
  }
  for (const line of input.split('\n')) await call.start(options.operands.map((word) => word.split(slot).join(line)));
  return undefined;
};

const find: Analyser = async ({ trace, place, args, start }) => {
  const words = args.filter((arg) => !/^-[HLP]$/.test(arg));
  const end = words.findIndex((arg) => /^[-(!]/.test(arg));
  const named = end < 0 ? words : words.slice(0, end);
  const names = args.flatMap((arg, index) => (/^-i?name$/.test(arg) ? [args[index + 1] ?? '*'] : []));
  const [name = '*'] = names.length === 1 && !args.some((arg) => /^(!|-not|-o|-or)$/.test(arg)) ? names : [];
  const ending = /[*?[]/.test(name) ? name.replace(/.*[*?\]]/s, '') : `/${name}`;
  const roots = named.length > 0 ? named : ['.'];
  for (const root of roots) {
    const found = `${root}/${UNKNOWN}${ending}`;
    await trace.read(place, root);
    if (args.includes('-delete')) await trace.write(place, found, { how: 'delete', recursive: true });
    for (const [index, arg] of args.entries()) {
      if (!/^-(exec|ok)(dir)?$/.test(arg)) continue;
      const rest = args.slice(index + 1);
      const stop = rest.findIndex((word) => word === ';' || word === '+');
      await start(rest.slice(0, stop < 0 ? undefined : stop).map((word) => word.split('{}').join(found)));
    }
  }
  return unchanged(place, roots.map((root) => `${root}/${UNKNOWN}${ending}`).join('\n'));
};

const shell: Analyser = async (call) => {
  const options = new Options(call.args, '-o -O --rcfile --init-file', true);
  const [first, ...rest] = options.operands;
  const fromInput = !options.has('-c') && (first === undefined || first === '-' || options.has('-s'));
  if (!fromInput && !options.has('-c')) return afterChild(await call.start(options.operands), call.place);
  const parameters = Object.fromEntries([...rest.entries(), ['@', rest.slice(1).join(' ')]]);
  return afterChild(
    await call.script((fromInput ? call.input : first) ?? UNKNOWN, withVariables(call.place, parameters)),
    call.place,
  );
};

/** `-c CODE`, wherever it stands. */
const withCode: Analyser = async (call) => {
  const code = new Options(call.args, '-c --command').value('-c --command');
  if (code !== undefined) return afterChild(await call.script(code), call.place);
  return call.program === 'flock' ? prefix('-w -E', 1)(call) : undefined;
};

const npx: Analyser = async (call) => {
  const options = new Options(call.args, '-p --package -c --call', true);
  const code = options.value('-c --call');
  const [name = '', ...args] = options.operands;
  return afterChild(
    await (code ? call.script(code) : call.start([name.replace(/(?<=.)@.*/, ''), ...args])),
    call.place,
  );
};

const packageManager: Analyser = async (call) => {
  const { trace, place } = call;
  const [verb = '', ...args] = call.args;
  const isRelease =
    verb === 'version' && args.some((arg) => !arg.startsWith('-')) && !args.includes('--no-git-tag-version');
  const checkout = isRelease && place.cwd && (await trace.checkoutOf(place, place.cwd));
  if (checkout) trace.add({ kind: 'commit', checkout, verb: 'commit' });
  return /^(exec|x|dlx)$/.test(verb) ? npx({ ...call, args }) : undefined;
};

const interpreter: Analyser = async (call) => {
  const options = new Options(call.args, '-c -e -E -p --eval --print -m -r --require --import -Command', true);
  const [file] = options.operands;
  const code =
    options.value('-c -e -E -p --eval --print') ?? (file === undefined || file === '-' ? call.input : undefined);
  if (code !== undefined)
    call.trace.add({ kind: 'unclear', text: call.args.concat(code).join(' '), language: 'other' });
  if (code === undefined && file !== undefined && isKnown(file)) await call.start(options.operands);
  else for (const word of options.operands) await call.trace.read(call.place, word, true);
  return undefined;
};

export const WRAPPERS: [string, Analyser][] = [
  ...forEach('nohup setsid chronic unbuffer caffeinate busybox', prefix()),
  ...forEach('nice ionice', prefix('-n -c --adjustment')),
  ...forEach('command builtin exec', command),
  ...forEach('sudo doas', sudo),
  ...forEach('sh bash zsh dash ksh ash', shell),
  ...forEach('su flock script', withCode),
  ...forEach('npx bunx pnpx', npx),
  ...forEach('npm pnpm yarn bun', packageManager),
  ...forEach('node python python3 ruby php tsx', interpreter),
  ['time', prefix('-f -o --format --output')],
  ['stdbuf', prefix('-i -o -e')],
  ['timeout', prefix('-s -k --signal --kill-after', 1)],
  ['watch', (call) => call.script(new Options(call.args, '-n --interval', true).operands.join(' '))],
  ['eval', (call) => call.script(call.args.join(' '))],
  ['trap', async (call) => void (await call.script(call.args[0] ?? ''))],
  ['env', env],
  ['xargs', xargs],
  ['find', find],
];
