// Reading JSON that another program wrote, and that may be anything.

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
