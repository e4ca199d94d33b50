// Reads a CLI's JSON, whose shape is another project's to change.

export function field(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((outer, key) => (outer as Record<string, unknown> | null | undefined)?.[key], value);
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

/** Nothing, if the text is not JSON. */
export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
