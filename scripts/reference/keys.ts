// The keys of the config and of a plan. Their meanings are written once, in the manual's tables, and not in the
// engine's schemas, which the server loads at every start.
import { CONFIG_SCHEMA, DEFAULTS } from '../../engine/config/config.ts';
import { recordOf } from '../../engine/input/json.ts';
import type { Schema } from '../../engine/input/schema.ts';
import { PLAN_SCHEMA } from '../../engine/plan/plan.ts';
import { codeIn, rowsUnder } from './tables.ts';

/** Stands for a name of the user's own choice. */
export const ANY_NAME = 'NAME';

export interface Format {
  name: 'config' | 'plan';
  schema: Schema;
  defaults?: object;
  tables: { page: string; heading: string; under?: string }[];
}

export const CONFIG: Format = {
  name: 'config',
  schema: CONFIG_SCHEMA,
  defaults: DEFAULTS,
  tables: [
    { page: 'config.md', heading: 'Key' },
    { page: 'guard.md', heading: 'Key', under: `rules.${ANY_NAME}` },
  ],
};

export const PLAN: Format = {
  name: 'plan',
  schema: PLAN_SCHEMA,
  tables: [
    { page: 'plans.md', heading: 'Plan key' },
    { page: 'plans.md', heading: 'Task key', under: 'tasks' },
  ],
};

export const join = (parent: string, name: string): string => (parent ? `${parent}.${name}` : name);

/** Every key beneath `schema`, as a dotted path. A list adds no step. */
export function keysOf(schema: Schema, parent = ''): [string, Schema][] {
  const { properties, additionalProperties: rest } = schema.items ?? schema;
  return Object.entries({ ...properties, ...(typeof rest === 'object' && { [ANY_NAME]: rest }) }).flatMap(
    ([name, inner]): [string, Schema][] => [[join(parent, name), inner], ...keysOf(inner, join(parent, name))],
  );
}

export function defaultOf({ defaults }: Format, key: string, schema: Schema): unknown {
  if (schema.properties) return undefined;
  return schema.default ?? key.split('.').reduce<unknown>((value, step) => recordOf(value)[step], defaults);
}

export function rowsByKey({ tables }: Format): Map<string, string[]> {
  return new Map(
    tables.flatMap(({ page, heading, under = '' }) =>
      rowsUnder(page, heading).flatMap((row) => codeIn(row[0]).map((key) => [join(under, key), row] as const)),
    ),
  );
}

/** From the key's own row, or from the row of a key above it that names it. */
export function meaningOf(rows: Map<string, string[]>, key: string): string | undefined {
  const steps = key.split('.');
  const name = steps.at(-1) ?? '';
  const above = steps.map((_, index) => rows.get(steps.slice(0, -index - 1).join('.'))).find(Boolean);
  const row = rows.get(key) ?? (name === ANY_NAME || codeIn(above?.at(-1)).includes(name) ? above : undefined);
  return row?.at(-1)?.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1');
}
