// The config's keys for budgets, prices and models.
import { objectOf, type Schema } from '../input/schema.ts';
import { TOKEN_KINDS, type Tokens } from '../money/usage.ts';

export const AGENT_NAMES = ['claude', 'codex', 'copilot', 'opencode'] as const;
export type AgentName = (typeof AGENT_NAMES)[number];

export const AGENT_ROLES = ['planner', 'critic', 'judge', 'executor', 'orchestrator', 'reviewer'] as const;
export type AgentRole = (typeof AGENT_ROLES)[number];

/** In dollars. A role's cap is for all of its agents in one sprint, and a task's for all of its attempts. */
export interface Budget {
  sprint?: number;
  task?: number;
  roles?: Partial<Record<AgentRole, number>>;
}

/** Dollars for a million tokens, by model. */
export type Prices = Record<string, Pick<Tokens, 'input' | 'output'> & Partial<Tokens>>;

export interface Models extends Partial<Record<AgentRole | 'last_attempt', string>> {
  profile?: 'quality' | 'balanced' | 'budget';
}

export const DOLLARS: Schema = { type: 'number', minimum: 0, maximum: 1_000_000 };
export const AGENT: Schema = { type: 'string', enum: AGENT_NAMES };
export const MODEL: Schema = { type: 'string', pattern: '^\\w[\\w./:@[\\]-]{0,199}$', description: "a model's name" };

const each = (keys: readonly string[], schema: Schema): Record<string, Schema> =>
  Object.fromEntries(keys.map((key) => [key, schema]));

export const MONEY_SCHEMAS: Record<string, Schema> = {
  budget: objectOf({ sprint: DOLLARS, task: DOLLARS, roles: objectOf(each(AGENT_ROLES, DOLLARS)) }),
  prices: { type: 'object', additionalProperties: objectOf(each(TOKEN_KINDS, DOLLARS), ['input', 'output']) },
  models: objectOf({
    profile: { type: 'string', enum: ['quality', 'balanced', 'budget'] },
    ...each([...AGENT_ROLES, 'last_attempt'], MODEL),
  }),
};

function withoutSigns(value: unknown): unknown {
  if (typeof value === 'string') return value.replace(/^\$/, '');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutSigns(item)]));
}

/** Reads `budget: $20` and `models: balanced` as what they stand for, in place. */
export function expandMoney(layer: Record<string, unknown>): void {
  if (typeof layer.budget === 'string') layer.budget = { sprint: layer.budget };
  if (typeof layer.models === 'string') layer.models = { profile: layer.models.toLowerCase() };
  for (const key of ['budget', 'prices']) if (layer[key]) layer[key] = withoutSigns(layer[key]);
}
