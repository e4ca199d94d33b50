import { backgroundDashboard } from '../dashboard/background.ts';
import { doctor } from '../engine/operations/doctor.ts';
import { close } from '../engine/operations/ending.ts';
import { pause, resume, start } from '../engine/operations/execution.ts';
import type { Operation } from '../engine/operations/operation.ts';
import { abort, task } from '../engine/operations/oversight.ts';
import { approve } from '../engine/operations/plan.ts';
import { planBegin } from '../engine/operations/planning.ts';
import { report } from '../engine/operations/report.ts';
import { review } from '../engine/operations/review.ts';
import { setup, sync } from '../engine/operations/setup.ts';
import { status } from '../engine/operations/status.ts';

/**
 * Performed by the hook on a slash command, before the model sees the command.
 * The names are promised to users: add, and never rename or remove.
 */
export const COMMANDS: ReadonlyMap<string, Operation> = new Map([
  ['sprint-plan', planBegin],
  ['sprint-approve', approve],
  ['sprint-start', start],
  ['sprint-status', status],
  ['sprint-dashboard', backgroundDashboard],
  ['sprint-pause', pause],
  ['sprint-resume', resume],
  ['sprint-abort', abort],
  ['sprint-task', task],
  ['sprint-review', review],
  ['sprint-close', close],
  ['sprint-report', report],
  ['sprint-setup', setup],
  ['sprint-sync', sync],
  ['sprint-doctor', doctor],
]);
