import { EventEmitter, once } from 'node:events';
import path from 'node:path';
import { type Cast, type Opening, type Script, use } from '../host/model.ts';
import {
  assignedJob,
  assignedTask,
  dispatching,
  isReviewer,
  isReviewing,
  planning,
  reviewing,
  sprintTool,
  worktreeIn,
} from '../host/parts.ts';
import { type Change, GOAL, PLAN, WORK } from './work.ts';

type Tell = (line: string) => void;

async function* planner(job: string, tell: Tell): Script {
  yield sprintTool('plan_context', { job });
  tell(`planner: ${(yield sprintTool('plan_draft', { job, size: 'medium', plan: PLAN })).split('. ')[0]}`);
  return 'DONE';
}

async function* critic(job: string, tell: Tell): Script {
  if (!(yield sprintTool('plan_context', { job })).includes('id: retry')) throw new Error('The critic got no plan.');
  yield sprintTool('plan_critique', { job, findings: [] });
  tell(`critic ${job}: no findings`);
  return 'DONE';
}

async function* reviewer(tell: Tell): Script {
  const met = [...(yield sprintTool('review_brief')).matchAll(/^- (R\d+): /gm)].map(([, id]) => id);
  const answer = yield sprintTool('review_report', { summary: 'Each requirement is met.', findings: [], met });
  tell(`reviewer: ${answer.split('. ')[0]}`);
  return 'DONE';
}

async function* apply(worktree: string, change: Change): Script {
  const file_path = path.join(worktree, change.file);
  if ('content' in change) {
    yield use('Write', { file_path, content: change.content });
  } else {
    yield use('Read', { file_path });
    yield use('Edit', { file_path, old_string: change.replace, new_string: change.with });
  }
  return undefined;
}

async function* executor(task: string, tell: Tell, meet: () => Promise<unknown>): Script {
  const { changes = [], summary = '', repair } = WORK[task] ?? {};
  const brief = yield sprintTool('task_begin', { task });
  const worktree = worktreeIn(brief);
  const check = /^## Check\n```\n(.*)/m.exec(brief)?.[1];
  tell(`${task}: begun`);
  await meet();
  for (const change of changes) yield* apply(worktree, change);
  if (repair) {
    tell(`${task}: says "${summary}"`);
    const verdict = yield sprintTool('task_finish', { summary });
    tell(`${task}: ${verdict.split('\n').slice(0, 2).join(' ')}`);
    yield* apply(worktree, repair);
  }
  if (check) yield use('Bash', { command: check });
  tell(`${task}: ${(yield sprintTool('task_finish', { summary })).split('. ')[0]}`);
  return 'MERGED';
}

/** The model's every part in the demo. `tell` hears what Paceline answers. */
export function demoCast(tell: Tell): Cast {
  // The first executor waits for the second, so the demo ends only if the two really run at once.
  const arrivals = new EventEmitter();
  let begun = 0;
  const meet = async (): Promise<unknown> =>
    ++begun === 1 ? once(arrivals, 'begun', { signal: AbortSignal.timeout(60_000) }) : arrivals.emit('begun');

  return (opening: Opening) => {
    const task = opening.agent && assignedTask(opening);
    if (task) return executor(task, tell, meet);
    const job = assignedJob(opening);
    if (job) return (job.startsWith('draft') ? planner : critic)(job, tell);
    if (opening.agent) return isReviewer(opening) ? reviewer(tell) : undefined;
    if (isReviewing(opening)) return reviewing();
    if (opening.prompt.includes('Use the skill `paceline:planning`')) return planning();
    return opening.prompt.includes('Use the skill `paceline:dispatching`') ? dispatching() : undefined;
  };
}

export const COMMANDS = [
  `/sprint-plan ${GOAL}`,
  '/sprint-approve',
  '/sprint-start',
  '/sprint-review',
  '/sprint-close --merge',
];
