// Planning with nobody there: Claude Code runs the loop that `/sprint-plan` runs.
import path from 'node:path';
import { forClaude } from '../money/models.ts';
import { runShell } from '../process/shell.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { masked } from '../secrets.ts';
import { clip, lines } from '../text.ts';
import { claudeLaunch, headlessArguments } from './agents/claude.ts';
import { listening } from './launch.ts';

/** Takes the planning in progress to a submitted plan. The goal is in the journal, and so never on a command line. */
export async function finishPlanning(project: Project): Promise<void> {
  const { config } = project.config();
  const account = project.account(config);
  const overrun = account.overrun('planner');
  if (overrun && !project.plannings.read().latest?.rounds.length)
    throw new Refusal(`Planning cannot begin, for the ${overrun}.`);
  // The hooks cap the agents. This also caps the thread that carries their messages.
  const left = (config.budget.sprint ?? Infinity) - account.cost().dollars;
  const launch = claudeLaunch([
    ...headlessArguments(forClaude(config.models).orchestrator),
    ...(left > 0 && left < Infinity ? [`--max-budget-usd=${left.toFixed(6)}`] : []),
    '/paceline:sprint-plan',
  ]);
  const log = path.join(project.stateDir, 'logs', 'planning.log');
  project.report(`Planning with Claude Code. Its output goes to ${log}`);
  const { timedOut, lastLines } = await runShell('claude', {
    ...{ args: launch.args, cwd: project.repo.checkout, log, seconds: config.run.timeout, signal: project.signal },
    onOutput: listening(launch),
  });
  const { latest } = project.plannings.read();
  if (latest?.givenUp) throw new Refusal(`There is no plan. The planner says: ${latest.givenUp}`);
  if (latest?.ended) return;
  const why = timedOut
    ? `It passed the time limit of ${config.run.timeout} s.`
    : (launch.trouble(lastLines)?.message ?? launch.summary());
  const spent = project.account(config).overrun('planner');
  throw new Refusal(
    lines(
      'Planning did not reach a plan.',
      spent ? `It stopped for the ${spent}.` : clip(masked(why), 1000),
      'Give the same goal again, and it goes on where it stopped.',
    ),
  );
}
