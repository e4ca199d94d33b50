// An operation's input as a command line, for the CLI and the slash commands alike.
import { parseArgs } from 'node:util';
import type { Schema } from '../input/schema.ts';
import { didYouMean } from '../input/suggest.ts';
import { Misuse } from '../refusal.ts';
import { clip } from '../text.ts';
import type { Operation } from './operation.ts';

export function flagsOf({ input, positionals }: Operation): [string, Schema][] {
  return Object.entries(input.properties ?? {}).filter(([name]) => !positionals.includes(name));
}

const placeholder = (name: string): string => (name === 'plan' ? 'FILE' : name.toUpperCase());

export function flagUsage(name: string, { type }: Schema): string {
  return `--${name}${type === 'boolean' ? '' : type === 'integer' || type === 'number' ? ' N' : ' TEXT'}`;
}

export function usage(operation: Operation): string {
  const { properties, required } = operation.input;
  const positionals = operation.positionals.map((name) => {
    const word = placeholder(name) + (properties?.[name]?.type === 'array' ? '...' : '');
    return required?.includes(name) ? word : `[${word}]`;
  });
  return [...positionals, ...flagsOf(operation).map(([name, schema]) => `[${flagUsage(name, schema)}]`)].join(' ');
}

function flagValue(rawName: string, { type }: Schema, value: string | undefined): unknown {
  if (type === 'boolean') {
    if (value !== undefined) throw new Misuse(`${rawName} takes no value.`);
    return true;
  }
  if (value === undefined) throw new Misuse(`${rawName} needs a value.`);
  if (type === 'number' && /^\$?\d*\.?\d+$/.test(value)) return Number(value.replace('$', ''));
  return type === 'integer' && /^-?\d+$/.test(value) ? Number(value) : value;
}

export function parseArguments(operation: Operation, args: string[]): Record<string, unknown> {
  const flags = new Map(flagsOf(operation));
  const options = Object.fromEntries(
    [...flags].map(([name, { type }]) => [name, { type: type === 'boolean' ? type : ('string' as const) }]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const input: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const schema = flags.get(token.name);
    const known = [...flags.keys()].map((name) => `--${name}`);
    if (!schema)
      throw new Misuse(`${clip(token.rawName, 40)} is not an option here.${didYouMean(token.rawName, known)}`);
    input[token.name] = flagValue(token.rawName, schema, token.value);
  }
  for (const name of operation.positionals) {
    const value = operation.input.properties?.[name]?.type === 'array' ? positionals.splice(0) : positionals.shift();
    if (value !== undefined) input[name] = value;
    else if (operation.input.required?.includes(name)) throw new Misuse(`${placeholder(name)} is missing.`);
  }
  if (positionals[0] !== undefined) throw new Misuse(`"${clip(positionals[0], 40)}" is one argument too many.`);
  return input;
}
