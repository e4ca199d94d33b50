import type { AgentRole, Models } from '../config/money.ts';
import type { Task } from '../plan/plan.ts';
import type { Progress } from '../sprint/state.ts';

/** These name Claude's models, and so mean nothing to another agent. */
const PROFILES: Record<NonNullable<Models['profile']>, Models> = {
  quality: { planner: 'opus', critic: 'opus', judge: 'opus', executor: 'opus', orchestrator: 'opus', reviewer: 'opus' },
  balanced: {
    planner: 'opus',
    critic: 'sonnet',
    judge: 'sonnet',
    executor: 'sonnet',
    orchestrator: 'sonnet',
    reviewer: 'opus',
    last_attempt: 'opus',
  },
  budget: {
    planner: 'sonnet',
    critic: 'haiku',
    judge: 'haiku',
    executor: 'haiku',
    orchestrator: 'haiku',
    reviewer: 'sonnet',
    last_attempt: 'sonnet',
  },
};

export const forClaude = (models: Models): Models => ({ ...(models.profile && PROFILES[models.profile]), ...models });

/** Undefined for the agent's own default. */
export function executorModel(models: Models, task: Task, { attempts, lastAttempt }: Progress): string | undefined {
  const stronger = attempts + 1 >= lastAttempt && models.last_attempt !== 'none' ? models.last_attempt : undefined;
  return task.model ?? stronger ?? models.executor;
}

/** Claude Code's Agent tool takes only a family's name. */
export function subagentModel(
  models: Models,
  role: AgentRole,
  work?: { task: Task; progress: Progress },
): string | undefined {
  const all = forClaude(models);
  const model = role === 'executor' && work ? executorModel(all, work.task, work.progress) : all[role];
  return /opus|sonnet|haiku|fable/.exec(model ?? '')?.[0];
}
