import { dashboard } from '../dashboard/operation.ts';
import { attestKey, attestVerify } from '../engine/operations/attest.ts';
import { doctor } from '../engine/operations/doctor.ts';
import { close } from '../engine/operations/ending.ts';
import { pause, resume } from '../engine/operations/execution.ts';
import { explain } from '../engine/operations/explain.ts';
import { gates } from '../engine/operations/gates.ts';
import { plan } from '../engine/operations/headless-plan.ts';
import { logs } from '../engine/operations/logs.ts';
import type { Operation } from '../engine/operations/operation.ts';
import { abort, task } from '../engine/operations/oversight.ts';
import { approve, planCheck, planImport, planShow, planSubmit } from '../engine/operations/plan.ts';
import { planContext } from '../engine/operations/planning.ts';
import { recipes } from '../engine/operations/recipes.ts';
import { report } from '../engine/operations/report.ts';
import { review } from '../engine/operations/review.ts';
import { run } from '../engine/operations/run.ts';
import { setup, sync } from '../engine/operations/setup.ts';
import { status } from '../engine/operations/status.ts';

/** The names are promised to users: add, and never rename or remove. */
export const VERBS: ReadonlyMap<string, Operation> = new Map([
  ['plan', plan],
  ['plan check', planCheck],
  ['plan submit', planSubmit],
  ['plan show', planShow],
  ['plan import', planImport],
  ['plan context', planContext],
  ['recipes', recipes],
  ['approve', approve],
  ['run', run],
  ['status', status],
  ['dashboard', dashboard],
  ['logs', logs],
  ['pause', pause],
  ['resume', resume],
  ['abort', abort],
  ['task', task],
  ['review', review],
  ['close', close],
  ['report', report],
  ['gates', gates],
  ['attest verify', attestVerify],
  ['attest key', attestKey],
  ['sync', sync],
  ['explain', explain],
  ['setup', setup],
  ['doctor', doctor],
]);
