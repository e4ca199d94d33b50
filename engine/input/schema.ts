import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { clip } from '../text.ts';
import { didYouMean } from './suggest.ts';

/** The part of JSON Schema that Paceline's own schemas use. */
export interface Schema {
  type: 'object' | 'array' | 'string' | 'integer' | 'number' | 'boolean';
  description?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: boolean | Schema;
  required?: string[];
  items?: Schema;
  enum?: readonly string[];
  default?: unknown;
  /** Its description says what fits. */
  pattern?: string;
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
}

export interface Violation {
  path: string[];
  keyword: string;
  message: string;
}

export function objectOf(properties: Record<string, Schema>, required: string[] = []): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }), additionalProperties: false };
}

/** A schema as models are shown it. Bounds on length cost tokens in every request, and a refusal names the one passed. */
export function advertised({ minLength, maxLength, items, properties, ...rest }: Schema): Schema {
  const inner = Object.entries(properties ?? {}).map(([name, schema]) => [name, advertised(schema)]);
  return {
    ...rest,
    ...(items && { items: advertised(items) }),
    ...(properties && { properties: Object.fromEntries(inner) }),
  };
}

const KINDS: Record<string, string> = {
  object: 'a set of keys and values',
  array: 'a list',
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
};

function describe(error: ErrorObject, name: string): string {
  const { params } = error;
  switch (error.keyword) {
    case 'required':
      return `${params.missingProperty} is missing.`;
    case 'additionalProperties': {
      const known = Object.keys(error.parentSchema?.properties ?? {});
      const hint = didYouMean(params.additionalProperty, known) || ` Known keys: ${known.join(', ') || 'none'}.`;
      return `${clip(params.additionalProperty, 80)} is not a known key.${hint}`;
    }
    case 'type':
      return `${name} must be ${KINDS[params.type]}.`;
    case 'enum':
      return `${name} must be one of ${params.allowedValues.join(', ')}, not "${clip(String(error.data), 80)}".`;
    case 'pattern':
      return `${name} must be ${error.parentSchema?.description}.`;
    case 'minLength':
    case 'minItems':
      return `${name} must not be empty.`;
    default:
      return `${name} ${error.message}.`;
  }
}

function toViolation(error: ErrorObject): Violation {
  const path = error.instancePath.split('/').slice(1);
  const isIndex = (step: string): boolean => /^\d+$/.test(step);
  const keys = path.slice(0, path.findLastIndex((step) => !isIndex(step)) + 1);
  const key = keys.slice(keys.findLastIndex(isIndex) + 1).join('.');
  const name = keys.length < path.length ? `each entry of ${key}` : key || 'the top level';
  const extra: string[] = error.keyword === 'additionalProperties' ? [error.params.additionalProperty] : [];
  return { path: [...path, ...extra], keyword: error.keyword, message: describe(error, name) };
}

type Check = (value: unknown) => Violation[];

/** Most processes run a check once or twice, so compiling it costs more than running it. */
const QUICK_TO_COMPILE = { validateSchema: false, meta: false, code: { optimize: false } };

/** Compiling costs milliseconds, so it waits for the first use. A check fills in defaults, in place. */
function checker(coerceTypes: 'array' | false): (schema: Schema) => Check {
  let ajv: Ajv | undefined;
  return (schema) => {
    let validate: ValidateFunction | undefined;
    return (value) => {
      ajv ??= new Ajv({ allErrors: true, verbose: true, useDefaults: true, coerceTypes, ...QUICK_TO_COMPILE });
      validate ??= ajv.compile(schema);
      return validate(value) ? [] : (validate.errors ?? []).map(toViolation);
    };
  };
}

/** For what a program sends: types must match. */
export const strictCheck = checker(false);

const BOOLEANS = new Map([
  ['true', true],
  ['yes', true],
  ['on', true],
  ['false', false],
  ['no', false],
  ['off', false],
]);

/** Replaces, in place, the usual spellings of yes and no wherever `schema` wants a boolean. */
function settleBooleans(value: unknown, schema: Schema | undefined): void {
  if (!schema || typeof value !== 'object' || value === null) return;
  const fields = value as Record<string, unknown>;
  for (const [key, item] of Object.entries(fields)) {
    const wanted = schema.items ?? schema.properties?.[key];
    if (wanted?.type === 'boolean') fields[key] = BOOLEANS.get(String(item).toLowerCase()) ?? item;
    else settleBooleans(item, wanted);
  }
}

const coercingCheck = checker('array');

/** For what a person types: "4" serves as a number, "Yes" as true, and one string as a list. */
export function lenientCheck(schema: Schema): Check {
  const check = coercingCheck(schema);
  return (value) => {
    settleBooleans(value, schema);
    return check(value);
  };
}
