/** A payload as hooks.json hands it to the server: every value is text, and JSON where the payload has a structure. */
export type Fields = Partial<
  Record<
    'event' | 'session' | 'cwd' | 'agent' | 'role' | 'tool' | 'input' | 'use' | 'calls' | 'reminded' | 'background',
    string
  >
>;

/** Claude Code fills in an empty text where the payload has no such field. */
export function fieldsOf(input: Record<string, unknown>): Fields {
  return Object.fromEntries(Object.entries(input).filter(([, value]) => typeof value === 'string' && value !== ''));
}

export function recordOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

export function parsed(json: string | undefined): unknown {
  try {
    return JSON.parse(json ?? '');
  } catch {
    return undefined;
  }
}

export function recordsOf(json: string | undefined): Record<string, unknown>[] | undefined {
  const value = parsed(json);
  return Array.isArray(value) ? value.map(recordOf) : undefined;
}
