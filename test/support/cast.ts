import path from 'node:path';
import { use } from '../../scripts/host/model.ts';
import {
  assignedJob,
  assignedTask,
  dispatching,
  isReviewing,
  planning,
  reviewing,
  sprintTool,
  worktreeIn,
} from '../../scripts/host/parts.ts';

export async function* writeAndFinish(id) {
  const worktree = worktreeIn(yield sprintTool('task_begin', { task: id }));
  yield use('Write', { file_path: path.join(worktree, `${id}.txt`), content: id });
  yield sprintTool('task_finish', { summary: `Wrote ${id}.txt.` });
  return 'MERGED';
}

async function* planner(job, plan) {
  yield sprintTool('plan_draft', { job, plan });
  return 'DONE';
}

/** A model that follows the skills, with the parts that a test wants played otherwise. */
export function cast({
  plan = '',
  executor = writeAndFinish,
  orchestrator = undefined,
  reviewer = undefined,
  worker = (job) => planner(job, plan),
} = {}) {
  return (opening) => {
    const has = (name) => opening.tools.some((tool) => tool.endsWith(name));
    if (!opening.agent) {
      if (isReviewing(opening)) return reviewing();
      if (opening.prompt.includes('Use the skill `paceline:planning`')) return planning();
      return opening.prompt.includes('Use the skill `paceline:dispatching`') ? dispatching() : undefined;
    }
    if (has('task_begin')) return executor(assignedTask(opening), opening);
    if (has('review_report')) return reviewer?.(opening);
    if (has('task_steer')) return orchestrator?.(opening);
    return assignedJob(opening) ? worker(assignedJob(opening), opening) : undefined;
  };
}
