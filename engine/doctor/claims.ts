import fs from 'node:fs';
import path from 'node:path';
import { ref } from '../git/branches.ts';
import { isAlive } from '../process/identity.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { provenTip } from '../sprint/proof.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { hasEnded, recover } from '../task/recover.ts';
import { listed } from '../text.ts';
import { type Problem, REPAIR } from './check.ts';

async function free(project: Project, sprint: Sprint, ids: string[]): Promise<string> {
  // Whether a task had merged when it was cut short is read from the sprint's branch.
  await provenTip(project.repo, sprint);
  // Saving a task's work would break git's lock on its branch.
  const locks = ids.map((id) => path.join(project.repo.commonDir, `${ref(progressOf(sprint, id).branch ?? '')}.lock`));
  const lock = locks.find((file) => fs.existsSync(file));
  if (lock) throw new Refusal(`If no git command is running, delete ${lock} first.`);
  await recover(project, sprint);
  return `Freed ${listed(ids)}, with any work committed. \`/sprint-status\` names the next step.`;
}

export function claimProblems(project: Project, sprint: Sprint): Problem[] {
  const ids = claims(sprint)
    .filter(
      ({ task, claim }) => !isAlive(claim.owner) || (hasEnded(claim) && progressOf(sprint, task).status === 'running'),
    )
    .map(({ task }) => task);
  if (ids.length === 0) return [];
  const message = `${ids.length > 1 ? 'Executors that are gone still hold tasks' : 'An executor that is gone still holds task'} ${listed(ids)}.`;
  const fix = `${REPAIR}, which commits the work and frees the task.`;
  return [{ rule: 'claim-dead', severity: 'warning', message, fix, repair: () => free(project, sprint, ids) }];
}
