// What would fail every task in the same way is found before any begins. No model is called.

import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { AgentName } from '../config/money.ts';
import { priceOf } from '../money/prices.ts';
import { withScratch } from '../process/scratch.ts';
import { runShell } from '../process/shell.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { unfinished } from '../sprint/board.ts';
import type { Sprint } from '../sprint/state.ts';
import { clip, lines } from '../text.ts';
import type { Probe } from './agents/adapter.ts';
import { ADAPTERS } from './agents/catalog.ts';
import { modelFor, type Worker, workerFor } from './choice.ts';

/** Copilot unpacks itself at its first start. */
const PROBE_SECONDS = 60;
const REPORTS_DOLLARS: AgentName[] = ['claude', 'opencode'];

export function requireAgent({ repo, signal }: Project, name: AgentName): Promise<void> {
  const adapter = ADAPTERS[name];
  return withScratch(async (dir) => {
    const probe: Probe = async (...args) => {
      const log = path.join(dir, `${randomUUID()}.log`);
      const { code } = await runShell(adapter.program, {
        args,
        cwd: repo.checkout,
        log,
        seconds: PROBE_SECONDS,
        signal,
      });
      // The log opens with the command.
      return { code, output: (await fs.readFile(log, 'utf8')).replace(/^.*\n/, '').trim() };
    };
    const { code, output } = await probe('--version');
    if (code !== 0) {
      const problem = code === 127 || /ENOENT/.test(output) ? 'is not on the PATH' : 'does not start';
      throw new Refusal(
        lines(
          `${name} ${problem}, so nothing was started. Install it with \`npm install --global ${adapter.package}\`.`,
          code !== 127 && clip(output, 1000),
        ),
      );
    }
    const advice = await adapter.signedOut(probe);
    if (advice) throw new Refusal(`${name} is signed out, so nothing was started. ${advice}`);
  });
}

export async function preflight(project: Project, sprint: Sprint, usual: Worker): Promise<void> {
  const { config, terms } = project.settings(sprint);
  const { isCapped } = project.account(terms);
  const agents = new Set<AgentName>();
  let isUnmetered = false;
  for (const { task, progress } of unfinished(project.standing(sprint).rows)) {
    const worker = workerFor(task, usual);
    isUnmetered ||= 'command' in worker;
    if ('command' in worker) continue;
    agents.add(worker.agent);
    const model = modelFor(task, progress, usual, config.models);
    if (isCapped && model && !REPORTS_DOLLARS.includes(worker.agent) && !priceOf(model, terms.prices))
      throw new Refusal(
        `The price of ${model} is unknown, so the budget could not be kept. Add it under prices in the config.`,
      );
  }
  for (const name of agents) await requireAgent(project, name);
  if (isCapped && isUnmetered)
    project.report('Warning: an agent command reports no spend, so the budget does not bound it.');
}
