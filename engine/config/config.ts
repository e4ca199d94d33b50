import { GATES_SCHEMA, type GateSettings } from '../gates/settings.ts';
import { objectOf, type Schema } from '../input/schema.ts';
import { AGENT, type AgentName, type Budget, MONEY_SCHEMAS, type Models, type Prices } from './money.ts';
import { type ProjectRule, RULES_SCHEMA } from './rules.ts';

export interface BranchPatterns {
  production: string[];
  staging: string[];
  development: string[];
  strict: boolean;
}

export interface TrackerConfig {
  kind: 'local' | 'gitea' | 'github';
  repo?: string;
  /** One pull request for the sprint, or one for each task as well, merged after its review or when it is green. */
  pulls: 'sprint' | 'review' | 'green';
  wiki: boolean;
  /** Milliseconds between writes to GitHub. */
  pace: number;
  /** Seconds between looks at a task's pull request. */
  poll: number;
}

export interface Config {
  verify: {
    setup?: string;
    setup_inputs?: string[];
    build?: string;
    test?: string;
    timeout: number;
    hooks: boolean;
    mutation?: number;
  };
  worktree: { copy: string[] };
  run: { timeout: number; agent: AgentName; backoff: number; checkout: 'stop' | 'warn' };
  planning: { rounds: number };
  parallel: number;
  tracker: TrackerConfig;
  branches: BranchPatterns;
  rules: Record<string, ProjectRule>;
  gates: GateSettings;
  budget: Budget;
  prices: Prices;
  models: Models;
}

export const DEFAULTS: Config = {
  verify: { timeout: 600, hooks: true },
  worktree: { copy: [] },
  run: { timeout: 3600, agent: 'claude', backoff: 30, checkout: 'stop' },
  planning: { rounds: 3 },
  parallel: 4,
  tracker: { kind: 'local', pulls: 'sprint', wiki: true, pace: 1000, poll: 10 },
  branches: {
    production: ['main', 'master', 'prod/*'],
    staging: ['staging', 'stage/*'],
    development: ['development', 'develop', 'dev/*', 'feat/*', 'fix/*', 'debug/*', 'sprint/*'],
    strict: false,
  },
  rules: {},
  gates: {},
  budget: {},
  prices: {},
  models: {},
};

const text: Schema = { type: 'string', minLength: 1 };
const list: Schema = { type: 'array', items: text };
const seconds: Schema = { type: 'integer', minimum: 1, maximum: 604_800 };
export const PARALLEL: Schema = { type: 'integer', minimum: 1, maximum: 64 };

export const CONFIG_SCHEMA: Schema = objectOf({
  verify: objectOf({
    setup: text,
    setup_inputs: list,
    build: text,
    test: text,
    timeout: seconds,
    hooks: { type: 'boolean' },
    mutation: { ...seconds, minimum: 0 },
  }),
  worktree: objectOf({ copy: list }),
  run: objectOf({
    timeout: seconds,
    agent: AGENT,
    backoff: seconds,
    checkout: { type: 'string', enum: ['stop', 'warn'] },
  }),
  planning: objectOf({ rounds: { type: 'integer', minimum: 1, maximum: 10 } }),
  parallel: PARALLEL,
  tracker: objectOf({
    kind: { type: 'string', enum: ['local', 'gitea', 'github'] },
    repo: text,
    pulls: { type: 'string', enum: ['sprint', 'review', 'green'] },
    wiki: { type: 'boolean' },
    pace: { type: 'integer', minimum: 0, maximum: 60_000 },
    poll: seconds,
  }),
  branches: objectOf({ production: list, staging: list, development: list, strict: { type: 'boolean' } }),
  rules: RULES_SCHEMA,
  gates: GATES_SCHEMA,
  ...MONEY_SCHEMAS,
});
