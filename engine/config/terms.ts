import { NO_COMMAND } from '../plan/plan.ts';
import type { Config } from './config.ts';
import type { Commands } from './detect.ts';
import type { Prices } from './money.ts';

/** All that judges a sprint besides its plan. Approval pins it, so that no task can edit its own judge. */
export interface Terms extends Commands, Pick<Config, 'branches' | 'rules' | 'gates' | 'budget'> {
  timeout: number;
  hooks: boolean;
  copy: string[];
  /** Seconds for each task's mutation check. */
  mutation?: number;
  /** All that the set-up command reads, if the config says. */
  setupInputs?: string[];
  prices?: Prices;
}

export function resolveTerms(
  { verify, worktree, branches, rules, gates, budget, prices }: Config,
  detected: Commands,
): Terms {
  const commands: Commands = {};
  for (const step of ['setup', 'build', 'test'] as const) {
    const command = verify[step] ?? detected[step];
    if (command && command.toLowerCase() !== NO_COMMAND) commands[step] = command;
  }
  const { timeout, hooks, mutation, setup_inputs: setupInputs } = verify;
  return {
    ...commands,
    timeout,
    hooks,
    ...(mutation && { mutation }),
    ...(setupInputs && { setupInputs }),
    copy: worktree.copy,
    branches,
    rules,
    gates,
    budget,
    ...(Object.keys(prices).length > 0 && { prices }),
  };
}
