// An editor checks what was typed, while the engine's schemas check what its loaders have made of that. So each is
// widened here by the forms that the loaders take.
import { isDeepStrictEqual } from 'node:util';
import { DOLLARS, MODEL } from '../../engine/config/money.ts';
import type { Schema } from '../../engine/input/schema.ts';
import { ANY_NAME, defaultOf, type Format, join, meaningOf, rowsByKey } from './keys.ts';

type Json = Record<string, unknown>;

/** JSON Schema's patterns take no flags. */
function anyCase(words: readonly string[]): Json {
  const spelt = words.map((word) => word.replace(/[a-z]/gi, (char) => `[${char.toUpperCase()}${char.toLowerCase()}]`));
  return { type: 'string', pattern: `^(${spelt.join('|')})$` };
}

const choices = (words: readonly string[] = []): Json[] => [{ enum: words }, anyCase(words)];

/** What `expandMoney`, `expandGates` and a task's `settleSpelling` add. */
const SHORTHANDS: Record<string, (schema: Schema) => Json[]> = {
  budget: () => scalarForms(DOLLARS),
  models: ({ properties }) => choices(properties?.profile?.enum),
  [`gates.${ANY_NAME}`]: ({ properties }) => [
    ...choices(properties?.severity?.enum),
    { const: false },
    anyCase(['false', 'no', 'warn']),
  ],
  'tasks.type': (schema) => [anyCase(schema.enum ?? [])],
  'tasks.size': (schema) => [anyCase(schema.enum ?? [])],
  'tasks.agent': (schema) => [anyCase(schema.enum ?? [])],
  'tasks.issue': () => [{ type: 'string', pattern: '^#\\d+$' }],
};

function scalarForms(schema: Schema): Json[] {
  const { description, default: _, ...bounds } = schema;
  switch (schema.type) {
    case 'boolean':
      return [bounds, anyCase(['true', 'false', 'yes', 'no', 'on', 'off'])];
    case 'integer':
      return [bounds, { type: 'string', pattern: '^\\d+$' }];
    case 'number':
      return [bounds, { type: 'string', pattern: `^${schema === DOLLARS ? '\\$?' : ''}(\\d+\\.?\\d*|\\.\\d+)$` }];
    default:
      // The loaders read every scalar as text, where an editor sees `id: 1` as a number.
      return [schema.enum ? bounds : { ...bounds, type: ['string', 'number', 'boolean'] }];
  }
}

const oneOfThese = (forms: Json[]): Json => (forms.length === 1 ? { ...forms[0] } : { anyOf: forms });
/** A key or an entry with nothing after it counts as absent. */
const BLANK = { type: 'null' };

/** These recur, and so are written out once. */
const SHARED: Record<string, Schema> = {
  text: { type: 'string', minLength: 1 },
  texts: { type: 'array', items: { type: 'string', minLength: 1 } },
  patterns: { type: 'array', items: { type: 'string', minLength: 1, maxLength: 500 } },
  boolean: { type: 'boolean' },
  dollars: DOLLARS,
  model: MODEL,
};

export function editorSchema(format: Format): Json {
  const rows = rowsByKey(format);
  const definitions: Json = {};

  function sharedFormsOf(schema: Schema, key: string): Json[] {
    const { default: _, ...shape } = schema;
    const name = Object.keys(SHARED).find((each) => isDeepStrictEqual(SHARED[each], shape));
    if (!name) return formsOf(schema, key);
    definitions[name] = oneOfThese(formsOf(schema, key));
    return [{ $ref: `#/definitions/${name}` }];
  }

  function formsOf(schema: Schema, key: string): Json[] {
    const { type, items, properties, required, additionalProperties: rest, minItems } = schema;
    if (items) {
      const entry = items.type === 'object' ? formsOf(items, key) : scalarForms(items);
      return [{ type, minItems, items: oneOfThese([...entry, BLANK]) }, ...(items.type === 'object' ? [] : entry)];
    }
    if (type !== 'object') {
      const forms = scalarForms(schema);
      return [...forms, { type: 'array', minItems: 1, maxItems: 1, items: oneOfThese(forms) }];
    }
    const inner = Object.entries(properties ?? {}).map(([name, each]) => [
      name,
      described(each, join(key, name), required?.includes(name)),
    ]);
    const additionalProperties = typeof rest === 'object' ? described(rest, join(key, ANY_NAME)) : rest;
    return [{ type, properties: properties && Object.fromEntries(inner), required, additionalProperties }];
  }

  function described(schema: Schema, key: string, isRequired = false): Json {
    const description = meaningOf(rows, key);
    if (!description && !schema.properties)
      throw new Error(`The ${format.name}'s key ${key} has no row in docs/${format.tables[0]?.page}. Add one.`);
    const forms = [...sharedFormsOf(schema, key), ...(SHORTHANDS[key]?.(schema) ?? []), ...(isRequired ? [] : [BLANK])];
    return { description, default: defaultOf(format, key, schema), anyOf: forms };
  }

  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    $comment: 'Written by `npm run generate`.',
    title: `Paceline ${format.name}`,
    ...formsOf(format.schema, '')[0],
    ...(!format.schema.required && { type: ['object', 'null'] }),
    definitions,
  };
}
