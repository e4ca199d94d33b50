// One simple command: its words, assignments and redirections, then its program.
import type { Assignment, Command, Redirection } from 'unbash';
import { isKnown, UNKNOWN, type Write } from '../effects.ts';
import type { Place, Trace } from '../trace.ts';
import { assignments } from './builtins.ts';
import { type Flow, unchanged, withVariables } from './invocation.ts';
import { analyserOf, programName } from './programs.ts';
import { requireShallow } from './syntax.ts';
import { expand, joined, type Substitute, singleValue, substituteWithin } from './words.ts';

/** What a command is part of. */
export interface Setting {
  trace: Trace;
  depth: number;
  /** What is piped to it, if that is known. */
  input?: string;
  substitute: Substitute;
  /** Follows shell code, one level deeper than `depth`. */
  script(text: string, place: Place, depth: number): Promise<Flow>;
  /** Follows a call of a function that the command has defined, if it has. */
  call(name: string, place: Place, depth: number): Promise<Flow> | undefined;
  /** Notes that the command does something that cannot be followed. */
  unclear(): void;
}

async function assignmentText(
  { name, value, append }: Assignment,
  place: Place,
  { substitute }: Setting,
): Promise<string> {
  if (value.type === 'Word' && !append) return `${name}=${await singleValue(value, place, substitute)}`;
  await substituteWithin(value, substitute);
  return `${name}=${UNKNOWN}`;
}

/** Returns what the redirections put on the command's stdin. */
export async function redirect(
  redirects: readonly Redirection[],
  place: Place,
  setting: Setting,
  becomes?: Write['becomes'],
): Promise<string | undefined> {
  const { trace, substitute } = setting;
  let { input } = setting;
  for (const each of redirects) {
    if (each.type === 'HereDoc')
      input = each.body.parts ? await joined(each.body.parts, place, substitute) : each.body.text;
    else if (each.type === 'HereString') input = each.target && (await singleValue(each.target, place, substitute));
    else {
      for (const target of each.target ? await expand(each.target, place, substitute) : []) {
        if (each.operator.endsWith('&') && /^(\d+-?|-)$/.test(target)) continue;
        if (target !== '/dev/null') trace.plain = false;
        if (each.operator === '<') input = undefined;
        await (each.operator === '<'
          ? trace.read(place, target)
          : trace.write(place, target, each.operator === '>' ? { becomes } : {}));
      }
    }
  }
  return input;
}

async function start(words: string[], place: Place, setting: Setting): Promise<Flow> {
  const { trace, depth, input } = setting;
  const [first, ...args] = words;
  if (first === undefined) return unchanged(place);
  requireShallow(depth);
  if (!words.every(isKnown)) trace.plain = false;
  if (!isKnown(programName(first))) setting.unclear();
  const parameters = Object.fromEntries([...words.entries(), ['@', args.join(' ')]]);
  const called = setting.call(first, withVariables(place, parameters), depth + 1);
  if (called) return called;
  const program = programName(first);
  trace.add({ kind: 'run', words });
  const flow = await analyserOf(program)({
    trace,
    place,
    program,
    args,
    input,
    start: (inner, where = place) => start(inner, where, { ...setting, depth: depth + 1 }),
    script: (text, where = place) => {
      if (!isKnown(text)) setting.unclear();
      return setting.script(text, where, depth + 1);
    },
  });
  return flow ?? unchanged(place);
}

/** `git show REVISION:FILE > FILE` puts a file back. */
function printedRevision([program, verb, object = '', ...more]: string[]): Write['becomes'] {
  const isShow = program === 'git' && verb === 'show' && more.length === 0 && object.includes(':');
  return isShow ? { revision: object.slice(0, object.indexOf(':')) || 'HEAD' } : undefined;
}

export async function simpleCommand(node: Command, place: Place, setting: Setting): Promise<Flow> {
  const words: string[] = [];
  for (const word of node.name ? [node.name, ...node.args] : []) {
    setting.trace.step();
    words.push(
      ...(word.type === 'Word'
        ? await expand(word, place, setting.substitute)
        : [await assignmentText(word, place, setting)]),
    );
  }
  let assigned = place;
  for (const each of node.prefix) {
    if (each.type === 'Assignment')
      assigned = withVariables(assigned, assignments(setting, [await assignmentText(each, assigned, setting)]));
  }
  const input = await redirect(node.redirects, place, setting, printedRevision(words));
  const flow = await start(words, assigned, { ...setting, input });
  if (words.length === 0 || assigned === place) return flow;
  const unassign = (after: Place): Place => ({ ...after, variables: place.variables });
  return { ...flow, ok: flow.ok.map(unassign), failed: flow.failed.map(unassign) };
}
