import { objectOf } from '../input/schema.ts';
import { subagentModel } from '../money/models.ts';
import { THIS_PROCESS } from '../process/identity.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { masked } from '../secrets.ts';
import { claims, progressOf, type Sprint } from '../sprint/state.ts';
import { claimTask, prepareTask } from '../task/begin.ts';
import { brief, verdictText } from '../task/brief.ts';
import { findTask } from '../task/find.ts';
import { finishTask } from '../task/finish.ts';
import { Hold } from '../task/hold.ts';
import { giveUp } from '../task/stop.ts';
import { clip, listed, oneLine, paragraphs } from '../text.ts';
import { EXECUTOR } from './dispatching.ts';
import { type Call, define, flag, TASK } from './operation.ts';

/** The caller's claims. A client that Claude Code's hook has not named holds all the unnamed ones of this server. */
function holdsOf(project: Project, sprint: Sprint, { caller }: Call): Hold[] {
  if (caller && (caller.role !== EXECUTOR || !caller.agent)) {
    throw new Refusal('Only an executor works on a task. Call sprint_next, and start the agents that it names.');
  }
  return claims(sprint)
    .filter(({ claim }) => claim.agent === caller?.agent && (caller || claim.owner.pid === THIS_PROCESS.pid))
    .map(({ task, claim }) => new Hold(project, sprint, task, claim));
}

/** The task that the caller worked on before, if it has. An executor's worktree serves one task. */
function formerTask(sprint: Sprint, { caller }: Call): string | undefined {
  return caller && [...sprint.worktrees.values()].find(({ agent }) => agent === caller.agent)?.task;
}

function ended(sprint: Sprint, id: string): Refusal {
  const { status, setAside } = progressOf(sprint, id);
  return new Refusal(
    `Your turn at task ${id} is over (${setAside?.reason ?? status}), and its work is kept. End your turn.`,
  );
}

export const taskBegin = define<{ task: string }>({
  name: 'task_begin',
  description: "Claim a task: prepares your worktree and returns the task's brief",
  input: objectOf({ task: TASK }, ['task']),
  async run(call, { task }) {
    const project = await call.project();
    const sprint = project.sprint();
    const held = holdsOf(project, sprint, call)[0];
    if (call.caller && held?.id === task) return { ok: true, text: await brief(held) };
    if (call.caller && held)
      throw new Refusal(`You have begun task ${held.id}, and an executor does one task. Finish that one.`);
    const former = formerTask(sprint, call);
    if (former !== undefined) throw ended(sprint, former);
    const hold = await claimTask(project, sprint, task, call.caller ?? {}, project.settings(sprint).config.parallel);
    const setupFailure = await prepareTask(hold);
    return {
      ok: true,
      text: paragraphs(await brief(hold, setupFailure), 'When it is done and passes, call task_finish.'),
    };
  },
});

export const taskFinish = define<{ summary: string; blocked?: boolean; subject?: string; task?: string }>({
  name: 'task_finish',
  description: 'Hand in your task: it is committed, verified and merged, or you are told what failed',
  input: objectOf(
    {
      summary: {
        type: 'string',
        maxLength: 10_000,
        description: 'What changed, for the commit and for the tasks that build on it',
      },
      blocked: flag('The task cannot be done as briefed; the summary says why. Keeps the work and uses no attempt'),
      subject: {
        type: 'string',
        maxLength: 200,
        description: 'A commit subject, only if a commit hook refused the default',
      },
      task: { ...TASK, description: 'Only if you hold several tasks' },
    },
    ['summary'],
  ),
  async run(call, { blocked, subject, task, ...said }) {
    const summary = masked(said.summary);
    const project = await call.project();
    const sprint = project.sprint();
    const holds = holdsOf(project, sprint, call).filter(({ id }) => call.caller || task === undefined || id === task);
    const [hold] = holds;
    if (holds.length > 1)
      throw new Refusal(`You hold ${listed(holds.map(({ id }) => id))}. Name one in the task argument.`);
    if (!hold) {
      const former = formerTask(sprint, call);
      throw former === undefined ? new Refusal('You hold no task. Call task_begin first.') : ended(sprint, former);
    }
    if (blocked) {
      await giveUp(hold, 'agent', `its executor is blocked: ${clip(oneLine(summary), 1000)}`);
      return {
        ok: true,
        text: `Task ${hold.id} is stopped, with your reason recorded and your work kept. End your turn.`,
      };
    }
    if (hold.claim.owner.pid !== THIS_PROCESS.pid)
      return { ok: true, text: 'End your turn with that summary. Your work is verified when you do.' };
    const modelNow = (): string | undefined =>
      subagentModel(project.settings(sprint).config.models, 'executor', {
        task: findTask(sprint, hold.id),
        progress: hold.progress,
      });
    const model = call.caller && modelNow();
    const verdict = await finishTask(hold, { summary, subject });
    if (call.caller && verdict.outcome === 'sent-back' && modelNow() !== model) {
      await hold.record([{ type: 'task-released', task: hold.id }]);
      return { ok: false, text: 'Not merged. The last attempt goes to another model, with your work. End your turn.' };
    }
    return { ok: verdict.outcome === 'merged' || verdict.outcome === 'proposed', text: verdictText(hold, verdict) };
  },
});
