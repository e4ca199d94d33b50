import type { Prices } from '../config/money.ts';
import { TOKEN_KINDS, type Tokens, type Usage } from './usage.ts';

const price = (input: number, output: number, cache_read: number): Tokens => ({
  input,
  output,
  cache_read,
  cache_write: input * 1.25,
});

/** The list prices that Claude Code itself reckons with. A test compares the two. */
export const PRICES: Prices = {
  'claude-fable-5-2': price(8, 40, 0.2),
  'claude-opus-5-5': price(4, 20, 0.2),
  'claude-opus-5': price(5, 25, 0.5),
  'claude-opus-4-6': price(5, 25, 0.5),
  'claude-opus-4-5': price(5, 25, 0.5),
  'claude-sonnet-5-5': price(2, 10, 0.1),
  'claude-sonnet-5': price(2, 10, 0.2),
  'claude-sonnet-4-6': price(3, 15, 0.3),
  'claude-sonnet-4-5': price(3, 15, 0.3),
  'claude-haiku-5-5': price(0.1, 0.5, 0.01),
  'claude-haiku-4-5': price(1, 5, 0.1),
};

/** A provider's prefix, a date or a context size makes no other model. A version does, so nothing matches by its start. */
export function priceOf(model: string, own: Prices = {}): Prices[string] | undefined {
  const bare = model.replace(/^.*(\/|anthropic\.)/, '').replace(/([-@]\d{4}-?\d\d-?\d\d)?(-v\d+:\d+)?(\[\w+\])?$/, '');
  const found = [own, PRICES].flatMap((table) =>
    [model, bare].flatMap((name) => (Object.hasOwn(table, name) ? [table[name]] : [])),
  );
  return found[0];
}

export interface Cost {
  tokens: Tokens;
  /** Of the models whose price is known. */
  dollars: number;
  basis: 'reported' | 'estimated' | 'partly estimated';
  unpriced: string[];
}

export function costOf(usage: readonly Usage[], own?: Prices): Cost {
  const tokens = { input: 0, output: 0, cache_read: 0, cache_write: 0 };
  const unpriced = new Set<string>();
  let dollars = 0;
  for (const each of usage) {
    const rate = each.dollars === undefined ? priceOf(each.model, own) : undefined;
    dollars += each.dollars ?? 0;
    if (each.dollars === undefined && !rate) unpriced.add(each.model);
    for (const kind of TOKEN_KINDS) {
      tokens[kind] += each[kind];
      if (rate) dollars += (each[kind] * (rate[kind] ?? rate.input)) / 1e6;
    }
  }
  const reported = usage.filter((each) => each.dollars !== undefined).length;
  const basis = reported === 0 ? 'estimated' : reported === usage.length ? 'reported' : 'partly estimated';
  return { tokens, dollars: Number(dollars.toFixed(8)), basis, unpriced: [...unpriced] };
}

const LARGEST_REQUEST = { input: 1_000_000, output: 128_000 };

/** A full context of the dearest kind of token, and the longest reply. Infinity for a model with no price. */
export function dearestRequest(model: string, own?: Prices): number {
  const rate = priceOf(model, own);
  if (!rate) return Infinity;
  const input = Math.max(rate.input, rate.cache_read ?? 0, rate.cache_write ?? 0);
  return (LARGEST_REQUEST.input * input + LARGEST_REQUEST.output * rate.output) / 1e6;
}
