// Reads a CLI's JSON, whose shape is another project's to change.
import { recordOf } from '../../input/json.ts';

export function field(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((outer, key) => recordOf(outer)[key], value);
}

export function textAt(value: unknown, ...keys: string[]): string | undefined {
  const found = field(value, ...keys);
  return typeof found === 'string' && found ? found : undefined;
}

/** Zero, unless a positive number is there. */
export function countAt(value: unknown, ...keys: string[]): number {
  const found = field(value, ...keys);
  return typeof found === 'number' && found > 0 ? found : 0;
}
