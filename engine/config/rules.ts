import { objectOf, type Schema } from '../input/schema.ts';

/** Paceline's own agents have a role of their own. Every other subagent's is `other`. */
export const ROLES = ['main', 'executor', 'planner', 'critic', 'judge', 'reviewer', 'orchestrator', 'other'] as const;
export type Role = (typeof ROLES)[number];

const KINDS = ['tools', 'commands', 'read', 'write', 'network'] as const;
export type Subjects = Partial<Record<(typeof KINDS)[number], string[]>>;

export interface ProjectRule {
  roles?: Role[];
  deny?: Subjects;
  allow?: Subjects;
  action?: 'block' | 'warn' | 'log';
  reason?: string;
}

const list: Schema = { type: 'array', items: { type: 'string', minLength: 1, maxLength: 500 } };
const subjects = objectOf(Object.fromEntries(KINDS.map((kind) => [kind, list])));

export const RULES_SCHEMA: Schema = {
  type: 'object',
  additionalProperties: objectOf({
    roles: { type: 'array', items: { type: 'string', enum: ROLES }, minItems: 1 },
    deny: subjects,
    allow: subjects,
    action: { type: 'string', enum: ['block', 'warn', 'log'] },
    reason: { type: 'string' },
  }),
};

/** A rule in one line, for approval. */
export function ruleText(name: string, { roles, deny, allow, action = 'block' }: ProjectRule): string {
  const side = (verb: string, named: Subjects = {}): string[] =>
    Object.entries(named).map(([kind, patterns]) => `${verb} ${kind} ${patterns.join(', ')}`);
  return `Rule ${name}, for ${roles?.join(', ') ?? 'every agent'}: ${[...side(action, deny), ...side('allow', allow)].join('; ')}`;
}
