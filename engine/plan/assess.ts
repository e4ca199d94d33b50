// All that code can say of a plan: its errors and, if it has none, its warnings and how it will run.

import { DEFAULTS } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { listBlobs } from '../git/trees.ts';
import { learnHistory } from '../history/history.ts';
import type { Project } from '../project.ts';
import { planningCommit } from '../sprint/base.ts';
import { isMerged } from '../sprint/state.ts';
import { planAdvice } from './advice.ts';
import { checkPlan } from './check.ts';
import { fitAdvice, type Ground } from './fit.ts';
import { type Forecast, forecast } from './forecast.ts';
import type { Finding, Plan } from './plan.ts';
import type { Flaw } from './rules.ts';

export type Assessment = { findings: Finding[] } & ({ plan: Plan; forecast: Forecast } | { plan?: undefined });

/** A history that git cannot read costs a warning, and must not stop a plan. */
const NO_HISTORY: Ground['history'] = { companions: () => [] };

async function groundOf(project: Project | undefined): Promise<Ground> {
  const commit = project && (await planningCommit(project));
  if (!project || !commit) return { files: [], history: NO_HISTORY };
  const [blobs, history] = await Promise.all([
    listBlobs(project.repo, commit),
    learnHistory(project.repo, commit).catch(() => NO_HISTORY),
  ]);
  return { files: blobs.map(({ file }) => file), history };
}

/** Outside a repository, only the text is judged. What is merged already draws no warning. */
export async function assessPlan(source: string, open: () => Promise<Project | undefined>): Promise<Assessment> {
  const { plan, findings, warn } = checkPlan(source);
  if (!plan || !warn) return { findings };
  const project = await open();
  const sprint = project?.findSprint();
  const ground = await groundOf(project);
  const { parallel } = project
    ? loadConfig(sprint ? project.checkoutOf(sprint) : project.repo.checkout).config
    : DEFAULTS;
  const expected = forecast(plan.tasks, parallel);
  const flaws = [...planAdvice(plan, expected.queueing), ...fitAdvice(plan, ground)];
  const isLive = ({ path: [key, index] }: Flaw): boolean =>
    !(sprint && key === 'tasks' && isMerged(sprint, plan.tasks[Number(index)]?.id ?? ''));
  return { plan, forecast: expected, findings: warn(flaws.filter(isLive)) };
}
