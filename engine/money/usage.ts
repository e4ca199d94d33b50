// Part of the journal's format: add optional fields, and never change one.

/** No token is counted twice: `input` leaves out what was read from or written to a cache. `output` includes reasoning. */
export interface Tokens {
  input: number;
  output: number;
  cache_read: number;
  cache_write: number;
}

/** What one model has used. */
export interface Usage extends Tokens {
  model: string;
  /** Only if the agent's own CLI reported it. */
  dollars?: number;
}

export const TOKEN_KINDS = ['input', 'output', 'cache_read', 'cache_write'] as const;

/** One entry for each model. Dollars stay reported only if every part's were. */
export function byModel(parts: Iterable<Usage>): Usage[] {
  const sums = new Map<string, Usage>();
  for (const part of parts) {
    const sum = sums.get(part.model);
    if (!sum) {
      sums.set(part.model, { ...part });
      continue;
    }
    for (const kind of TOKEN_KINDS) sum[kind] += part[kind];
    sum.dollars = sum.dollars === undefined || part.dollars === undefined ? undefined : sum.dollars + part.dollars;
  }
  return [...sums.values()];
}

export const tokensIn = (usage: readonly Usage[]): number =>
  usage.reduce((sum, each) => sum + TOKEN_KINDS.reduce((own, kind) => own + each[kind], 0), 0);

/** All that one agent has used in one attempt. A later record of the same source takes the place of an earlier one. */
export interface Spent {
  source: string;
  role: string;
  task?: string;
  size?: string;
  attempt?: number;
  usage: Usage[];
}

/** A cap on the sprint that a person gave as a flag. It lapses if the config's own, `over`, is changed. */
export interface Cap {
  dollars: number;
  over?: number;
}
