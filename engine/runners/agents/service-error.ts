import type { Trouble } from './adapter.ts';

const KINDS: Record<number, Trouble['kind']> = {
  401: 'signed-out',
  403: 'signed-out',
  429: 'rate-limit',
  // Overloaded, as OpenAI and Anthropic say it.
  503: 'rate-limit',
  529: 'rate-limit',
};

// A service may refuse in the middle of a stream that began with 200, and then there are only its words.
const BUSY = /rate.?limit|too many requests|overloaded|at capacity/i;

/** `status` is the HTTP status, or zero if the CLI gave none. */
export function serviceError(status: number, message: string): Trouble {
  return { kind: KINDS[status] ?? (BUSY.test(message) ? 'rate-limit' : 'error'), message };
}
