// Who does a task in a run, and with which model.
import type { AgentName, Models } from '../config/money.ts';
import { executorModel, forClaude } from '../money/models.ts';
import type { Task } from '../plan/plan.ts';
import type { Progress } from '../sprint/state.ts';

export type Worker = { agent: AgentName } | { command: string };

export const workerFor = ({ agent }: Task, usual: Worker): Worker => (agent ? { agent } : usual);

/** Only Claude Code runs Paceline's hooks. */
export const isGuarded = (worker: Worker): boolean => 'agent' in worker && worker.agent === 'claude';

export const workerName = (worker: Worker): string => ('agent' in worker ? worker.agent : 'the agent command');

/** The config's own model names are meant for the run's agent, and a task's other agent would not know them. */
export function modelFor(task: Task, progress: Progress, usual: Worker, models: Models): string | undefined {
  const worker = workerFor(task, usual);
  const meant = workerName(worker) === workerName(usual) ? models : { profile: models.profile };
  return executorModel(isGuarded(worker) ? forClaude(meant) : meant, task, progress);
}
