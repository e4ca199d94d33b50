import { decode, MAX_INPUT_BYTES, readBytes } from '../engine/input/encoding.ts';
import { didYouMean } from '../engine/input/suggest.ts';
import { parseArguments } from '../engine/operations/arguments.ts';
import type { Call, Operation, Outcome } from '../engine/operations/operation.ts';
import { syncCommand, underAgent } from '../engine/process/environment.ts';
import { interruption } from '../engine/process/interrupt.ts';
import { Project } from '../engine/project.ts';
import { explain, Misuse } from '../engine/refusal.ts';
import { clip, lines, printable } from '../engine/text.ts';
import { version } from '../package.json';
import { forTerminal } from './advice.ts';
import { generalHelp, usageLine, verbHelp } from './help.ts';
import { Terminal } from './screen.ts';
import { VERBS } from './verbs.ts';

/** What these print is a file, and names no next step. */
const VERBATIM = ['plan show', 'plan import', 'gates', 'recipes', 'report'];

const { signal } = interruption();
const screen = new Terminal(process.argv.includes('--json'));
const report = (line: string): void => screen.report(line);

/** Where a tool takes a plan's text, the verb takes its file. */
function readPlan(file: string): string {
  const bytes = readBytes(file, MAX_INPUT_BYTES + 1);
  // Past the limit it is only measured, and a character cut in half must not hide that.
  if (bytes.length > MAX_INPUT_BYTES) return bytes.toString('latin1');
  const { text, warning } = decode(bytes, file);
  if (warning) report(`Warning: ${warning}`);
  return text;
}

async function perform(verb: string, operation: Operation, args: string[], wantsJson: boolean): Promise<Outcome> {
  const call: Call = {
    print: wantsJson
      ? undefined
      : (text) => new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error))),
    screen,
    actor: underAgent() ? 'agent' : 'person',
    project: () => Project.open(process.cwd(), { signal, report, syncCommand: syncCommand() }),
  };
  try {
    const input = parseArguments(operation, args);
    if (typeof input.plan === 'string') input.plan = readPlan(input.plan);
    const outcome = await operation.perform(call, input);
    return VERBATIM.includes(verb) ? outcome : { ...outcome, text: forTerminal(outcome.text) };
  } catch (error) {
    throw error instanceof Misuse ? new Misuse(lines(error.message, usageLine(verb, operation))) : error;
  }
}

async function answer(args: string[], wantsHelp: boolean, wantsJson: boolean): Promise<Outcome> {
  const [first = '', second = ''] = args;
  const isFamily = [...VERBS.keys()].some((name) => name.startsWith(`${first} `));
  const pair = `${first} ${second}`.trim();
  // `plan GOAL` costs money, so a mistyped `plan show` is not taken for one.
  const isGoal =
    first === 'plan' &&
    !VERBS.has(pair) &&
    (/\W/.test(second) ||
      !didYouMean(
        pair,
        [...VERBS.keys()].filter((name) => name !== 'plan'),
      ));
  const verb = isFamily && !isGoal ? pair : first;
  const operation = VERBS.get(verb);
  if (operation)
    return wantsHelp
      ? { ok: true, text: verbHelp(verb, operation) }
      : perform(verb, operation, args.slice(verb.split(' ').length), wantsJson);
  if (first === '--version') return { ok: true, text: version, data: { version } };
  if (first === 'help' || (wantsHelp && (verb === '' || (isFamily && !second))))
    return { ok: true, text: generalHelp() };
  const problem = verb && `There is no verb "${clip(verb, 40)}".${didYouMean(verb, VERBS.keys())}`;
  throw new Misuse(lines(problem, generalHelp()));
}

const adviceForTerminal = (key: string, value: unknown): unknown =>
  (key === 'next' || key === 'fix') && typeof value === 'string' ? forTerminal(value) : value;

async function main(argv: string[]): Promise<number> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const given = (...names: string[]): boolean => argv.slice(0, end).some((arg) => names.includes(arg));
  const args = argv.filter((arg, index) => index > end || !['--json', '--help', '-h'].includes(arg));
  try {
    const { ok, text, view, data = { text } } = await answer(args, given('--help', '-h'), given('--json'));
    if (given('--json')) console.log(printable(JSON.stringify({ ok, ...data }, adviceForTerminal)));
    else if (text) console.log(view ? screen.text(view) : printable(text));
    return ok ? 0 : 1;
  } catch (error) {
    const message = forTerminal(explain(error));
    if (given('--json')) console.log(printable(JSON.stringify({ ok: false, error: message })));
    report(message);
    return error instanceof Misuse ? 2 : 1;
  }
}

void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
