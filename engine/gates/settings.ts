// Every name that the config and a plan may give, and how much each gate's findings matter.
import type { Schema } from '../input/schema.ts';
import { objectOf } from '../input/schema.ts';
import { didYouMean } from '../input/suggest.ts';
import type { Severity } from '../plan/plan.ts';
import { clip } from '../text.ts';
import { GATES } from './catalog.ts';

/** These come from running a task's commands, and not from reading its diff. */
const RUN_GATES = {
  unproven: { severity: 'error', summary: "A feature's or fix's check passes without the change" },
  'fewer-tests': { severity: 'warning', summary: "Fewer of the repository's tests run, or more are skipped" },
  flaky: { severity: 'warning', summary: 'A command failed, and passed when it was run again' },
  'surviving-mutant': { severity: 'warning', summary: 'The check passes with an added line changed' },
} as const;

export const BUILT_IN: Record<string, { severity: Severity; summary: string }> = { ...GATES, ...RUN_GATES };

export type Level = Severity | 'off';

/** One with a command is the project's own. */
export type GateSettings = Record<string, { severity?: Level; command?: string }>;

export const GATES_SCHEMA: Schema = {
  type: 'object',
  additionalProperties: objectOf({
    severity: { type: 'string', enum: ['error', 'warning', 'note', 'off'] },
    command: { type: 'string', minLength: 1 },
  }),
};

/** Makes `todo: off` into `todo: {severity: off}`, in place. */
export function expandGates(gates: unknown): void {
  if (typeof gates !== 'object' || gates === null) return;
  for (const [name, value] of Object.entries(gates)) {
    if (typeof value !== 'string') continue;
    const level = value.toLowerCase();
    Object.assign(gates, { [name]: { severity: { false: 'off', no: 'off', warn: 'warning' }[level] ?? level } });
  }
}

export function unknownGate(name: string): string {
  const names = Object.keys(BUILT_IN);
  return `there is no gate ${clip(name, 80)}.${didYouMean(name, names)} The gates: ${names.join(', ')}.`;
}

export function gateProblem(name: string, { command }: GateSettings[string]): string | undefined {
  if (Object.hasOwn(BUILT_IN, name)) return command && `${name} is built in. Give your own gate another name.`;
  if (!command) return `${unknownGate(name)} One of your own needs a command.`;
  return /^[a-z\d][\w.-]{0,63}$/i.test(name) ? undefined : "a gate's name has letters, digits, dots and dashes.";
}

export const levelOf = (settings: GateSettings, rule: string): Level =>
  settings[rule]?.severity ?? BUILT_IN[rule]?.severity ?? 'error';

/** A setting in one line, for approval. */
export function gateText(name: string, settings: GateSettings): string {
  const { command } = settings[name] ?? {};
  return `Gate ${name}: ${levelOf(settings, name)}${command ? `, runs ${command.replaceAll('\n', '\n         | ')}` : ''}`;
}
