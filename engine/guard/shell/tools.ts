// Development tools that rewrite files or commit, where their arguments plainly say so.
import { UNKNOWN } from '../effects.ts';
import { unknownProgram } from './files.ts';
import { withBranch } from './git-call.ts';
import { type Analyser, forEach } from './invocation.ts';
import { Options } from './options.ts';

/** `writes` names the options under which it rewrites, and `checks` those under which it then does not. */
function formatter(
  writes: string | undefined,
  checks = '--check --diff',
  valued = '-c --config --ext --ignore-path',
): Analyser {
  return async (call) => {
    const { trace, place } = call;
    const options = new Options(call.args, valued);
    if (options.has(checks) || (writes !== undefined && !options.has(writes))) return unknownProgram(call);
    for (const word of options.operands.length > 0 ? options.operands : ['.']) {
      const file = trace.resolve(place, word);
      await trace.write(
        place,
        file && trace.isFolder(file) ? `${word}/${UNKNOWN}` : word.replace(/^[*{]/, './*').replace(/[*{].*/, UNKNOWN),
      );
    }
    return undefined;
  };
}

function withVerbs(verbs: Record<string, Analyser>): Analyser {
  return (call) => {
    const [verb = '', ...args] = call.args;
    return Object.hasOwn(verbs, verb) ? (verbs[verb] ?? unknownProgram)({ ...call, args }) : unknownProgram(call);
  };
}

/** It switches to a branch that only the forge knows. */
const checkOutPull: Analyser = async ({ trace, place, args }) => {
  const checkout = args[0] === 'checkout' && place.cwd && (await trace.checkoutOf(place, place.cwd));
  if (!checkout) return undefined;
  trace.add({ kind: 'shared', verb: 'switch', checkout });
  return { ok: [withBranch(place, checkout, UNKNOWN)], failed: [place] };
};

const biome = formatter('--write --fix');

export const TOOLS: [string, Analyser][] = [
  ...forEach('prettier gofmt goimports', formatter('-w --write')),
  ...forEach('black isort rustfmt', formatter(undefined)),
  ['eslint', formatter('--fix')],
  ['biome', withVerbs({ check: biome, format: biome, lint: biome })],
  ['ruff', withVerbs({ format: formatter(undefined), check: formatter('--fix') })],
  [
    'cargo',
    withVerbs({
      fmt: (call) =>
        call.args.includes('--check') ? unknownProgram(call) : formatter(undefined)({ ...call, args: [] }),
    }),
  ],
  ['gh', withVerbs({ pr: checkOutPull })],
];
