import type { Role } from '../../config/rules.ts';
import type { Terms } from '../../config/terms.ts';
import type { Task } from '../../plan/plan.ts';
import type { Project } from '../../project.ts';
import type { Sprint } from '../../sprint/state.ts';
import type { Effect } from '../effects.ts';

/** Stable: they are journalled, and printed by `paceline explain`. docs/guard.md describes each. */
export const RULE_IDS = [
  'production-branch',
  'staging-branch',
  'sprint-branch',
  'scope',
  'outside-worktree',
  'executor-git',
  'no-task',
  'task-ended',
  'read-only-role',
  'tracker-access',
  'not-approved',
  'person-only',
  'hook-tool',
  'paceline-state',
  'git-internals',
  'credentials',
  'recursive-delete',
  'unclear-command',
  'limit',
  'guard-error',
] as const;

export interface Objection {
  rule: (typeof RULE_IDS)[number] | `rules.${string}`;
  /** Why, and the way on. */
  reason: string;
  /** Without one, the call is blocked. */
  action?: 'block' | 'warn' | 'log';
}

/** An executor's task, as it was approved. */
export interface Assignment {
  task: Task;
  files: string[];
  branch: string;
  worktree: string;
}

export interface Situation {
  project: Project;
  /** Absent between sprints, when only `branches.strict` keeps the guard on. */
  sprint?: Sprint;
  terms: Pick<Terms, 'branches' | 'rules'>;
  role: Role;
  /** The worktree that is the caller's own. */
  home: string;
  assignment?: Assignment;
}

export type Rule = (effect: Effect, situation: Situation) => Objection | undefined | Promise<Objection | undefined>;
