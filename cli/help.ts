import { flagsOf, flagUsage, usage } from '../engine/operations/arguments.ts';
import type { Operation } from '../engine/operations/operation.ts';
import { lines, paragraphs } from '../engine/text.ts';
import { VERBS } from './verbs.ts';

function table(rows: string[][]): string {
  const width = Math.max(...rows.map(([name = '']) => name.length));
  return lines(...rows.map(([name = '', description]) => `  ${name.padEnd(width)}  ${description}`));
}

export function usageLine(verb: string, operation: Operation): string {
  return `Usage: paceline ${verb} ${usage(operation)}`.trimEnd();
}

export function verbHelp(verb: string, operation: Operation): string {
  const flags = flagsOf(operation).map(([name, schema]) => [flagUsage(name, schema), schema.description ?? '']);
  return paragraphs(
    usageLine(verb, operation),
    `${operation.description}.`,
    table([...flags, ['--json', 'Print the result as JSON']]),
  );
}

export function generalHelp(): string {
  return paragraphs(
    'Usage: paceline VERB [--json] [--help]',
    table([...VERBS].map(([verb, { description }]) => [verb, description])),
    'Exit status: 0 for success, 1 for a finding or a refusal, 2 for misuse.',
  );
}
