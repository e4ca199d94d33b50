// When an executor or the main thread is about to stop.

import { recordsOf } from '../engine/input/json.ts';
import { THIS_PROCESS } from '../engine/process/identity.ts';
import type { Project } from '../engine/project.ts';
import { idsIn } from '../engine/sprint/board.ts';
import { isDispatching, needsJudgement } from '../engine/sprint/dispatch.ts';
import { claims } from '../engine/sprint/state.ts';
import { Hold, holdOf } from '../engine/task/hold.ts';
import { recover, stopUnfinished } from '../engine/task/recover.ts';
import { listed } from '../engine/text.ts';
import { mirror } from '../engine/trackers/mirror/mirror.ts';
import type { Fields } from './fields.ts';

const MAX_REMINDERS = 3;

/** An executor that ends with its task in hand is reminded once, and then its task is stopped. */
export async function onExecutorStop(project: Project, { agent, reminded }: Fields): Promise<object> {
  const hold = agent && holdOf(project, agent);
  if (!hold || hold.progress.status === 'verifying') return {};
  if (reminded !== 'true') {
    return {
      decision: 'block',
      reason: `Task ${hold.id} is not merged. Call task_finish, with blocked: true if you cannot do it.`,
    };
  }
  await stopUnfinished(hold);
  await mirror(project);
  return {};
}

/** Sends the main thread back to tasks that nobody is running. Other conversations in the repository are left alone. */
export class MainStops {
  /** The conversations that have asked for work. */
  readonly dispatchers = new Set<string | undefined>();
  private reminders = { about: '', count: 0 };

  async onStop(project: Project, { session, background }: Fields): Promise<object> {
    const sprint = project.findSprint();
    const tasks = recordsOf(background);
    if (!sprint || !tasks || !isDispatching(sprint)) return {};
    if (tasks.some(({ status, type }) => type === 'subagent' && status === 'running')) return {};

    // No agent of this conversation is running, so its executors have ended, whether or not any hook said so.
    await recover(project, sprint);
    for (const { task, claim } of claims(sprint)) {
      if (claim.agent && claim.owner.pid === THIS_PROCESS.pid)
        await stopUnfinished(new Hold(project, sprint, task, claim));
    }
    await mirror(project);
    if (claims(sprint).length > 0 || !(this.dispatchers.has(session) || (session && sprint.session === session)))
      return {};

    const { rows, account } = project.standing(sprint);
    const stuck = account.overrun('orchestrator') ? [] : rows.filter(needsJudgement);
    const waiting = [...idsIn(rows, 'ready'), ...stuck.map(({ task }) => task.id)];
    const about = JSON.stringify([sprint.number, sprint.starts, waiting]);
    if (about !== this.reminders.about) this.reminders = { about, count: 0 };
    if (waiting.length === 0 || ++this.reminders.count > MAX_REMINDERS) return {};
    await project.record(sprint, [{ type: 'offers-withdrawn' }]);
    const reason = `Paceline: no agent is at work on ${listed(waiting)}. Call sprint_next, and start each agent that it names. If the user wants a pause, tell them of /sprint-abort.`;
    return { decision: 'block', reason };
  }
}
