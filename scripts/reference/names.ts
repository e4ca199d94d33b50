// The names that users and their scripts rely on, a line each.
import path from 'node:path';
import { VERBS } from '../../cli/verbs.ts';
import { BUILT_IN } from '../../engine/gates/settings.ts';
import { RULE_IDS } from '../../engine/guard/rules/rule.ts';
import type { Schema } from '../../engine/input/schema.ts';
import type { Operation } from '../../engine/operations/operation.ts';
import { RUNAWAY_IDS } from '../../engine/runaway/signals.ts';
import { COMMANDS } from '../../hooks/commands.ts';
import { TOOLS } from '../../mcp-server/tools.ts';
import { ROOT } from '../host/sandbox.ts';
import { CONFIG, keysOf, PLAN } from './keys.ts';

export const RELEASED_NAMES = path.join(ROOT, 'test', 'fixtures', 'released-names.txt');

/** What is required is one line, so that a key which becomes required takes a line away. */
function namesIn(owner: string, schema: Schema): string[] {
  const requires = ({ required = [] }: Schema): string => `requires ${required.toSorted().join(' ') || 'nothing'}`;
  const inner = keysOf(schema).flatMap(([key, each]) => {
    const entry = each.items ?? each;
    return [
      `${key} is ${each.type}`,
      ...(entry.enum ?? []).map((value) => `${key} takes ${value}`),
      ...(entry.properties ? [`${key} ${requires(entry)}`] : []),
    ];
  });
  return [requires(schema), ...inner].map((fact) => `${owner}: ${fact}`);
}

const typedNames = (owner: string, { input, positionals }: Operation): string[] => [
  ...namesIn(owner, input),
  ...positionals.map((name, index) => `${owner}: ${name} is argument ${index + 1}`),
];

export function currentNames(): string[] {
  return [
    ...[...COMMANDS].flatMap(([name, operation]) => typedNames(`command ${name}`, operation)),
    ...[...VERBS].flatMap(([name, operation]) => typedNames(`verb ${name}`, operation)),
    ...TOOLS.flatMap(({ name, input }) => namesIn(`tool ${name}`, input)),
    ...[CONFIG, PLAN].flatMap(({ name, schema }) => namesIn(name, schema)),
    ...Object.keys(BUILT_IN).map((id) => `gate ${id}`),
    ...[...RULE_IDS, ...RUNAWAY_IDS].map((id) => `rule ${id}`),
  ];
}
