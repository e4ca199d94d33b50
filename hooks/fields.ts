/** A payload as hooks.json hands it to the server: every value is text, and JSON where the payload has a structure. */
export type Fields = Partial<
  Record<
    | 'event'
    | 'session'
    | 'cwd'
    | 'agent'
    | 'role'
    | 'tool'
    | 'input'
    | 'use'
    | 'calls'
    | 'reminded'
    | 'background'
    | 'transcript',
    string
  >
>;

/** Claude Code fills in an empty text where the payload has no such field. */
export function fieldsOf(input: Record<string, unknown>): Fields {
  return Object.fromEntries(Object.entries(input).filter(([, value]) => typeof value === 'string' && value !== ''));
}
