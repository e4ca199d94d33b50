import { objectOf } from '../input/schema.ts';
import { explain, Refusal } from '../refusal.ts';
import { isDispatching, type Offer, offerTasks } from '../sprint/dispatch.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { OFFER_SECONDS, offered } from '../sprint/schedule.ts';
import { startSprint } from '../sprint/start.ts';
import { claims, proposedTasks } from '../sprint/state.ts';
import { clip, lines, listed } from '../text.ts';
import { BUDGET, setBudget } from './budget.ts';
import { type Call, define, FORCE, flag } from './operation.ts';
import { approval } from './plan.ts';

export const EXECUTOR = 'paceline:executor';

export interface Start {
  approve?: boolean;
  force?: boolean;
  budget?: number;
}

export const START = { approve: flag('Approve the plan first'), budget: BUDGET, force: FORCE };
export const personOnly = ({ approve, force, budget }: Start): string | false | undefined =>
  (approve && 'approve a plan') || (force && 'force a command') || (budget !== undefined && 'set a budget');

/** Returns what was approved on the way, if anything. A refusal to start still shows it. */
export async function begin(call: Call, { approve, force, budget }: Start): Promise<string | undefined> {
  const project = await call.project();
  // Whoever types a budget for a plan that stands approved has approved that too.
  const approves = approve || (budget !== undefined && project.standing(project.sprint()).approved);
  await setBudget(project, budget);
  const recorded = approves ? await approval(call) : undefined;
  try {
    await startSprint(project, call.actor, { force, session: call.session });
  } catch (error) {
    throw recorded ? new Refusal(lines(recorded, explain(error))) : error;
  }
  return recorded;
}

export const start = define<Start>({
  name: 'start',
  description: 'Start or resume the sprint',
  input: objectOf(START),
  personOnly,
  async run(call, input) {
    const recorded = await begin(call, input);
    const { number, branch } = (await call.project()).sprint();
    return { ok: true, text: lines(recorded, `Sprint ${number} is running on ${branch}.`) };
  },
});

export const pause = define<Record<string, never>>({
  name: 'pause',
  description: 'Let the running tasks finish, and begin no other',
  input: objectOf({}),
  async run(call) {
    const project = await call.project();
    const sprint = project.sprint();
    if (!isDispatching({ ...sprint, paused: false }))
      throw new Refusal(`The sprint is not running. ${nextStep(project.standing(sprint))}`);
    await project.record(sprint, [{ type: 'sprint-paused' }]);
    const running = claims(sprint).map(({ task }) => task);
    const text = lines(
      `Paused.${running.length > 0 ? ` ${listed(running)} will finish.` : ''}`,
      'No task begins until `/sprint-resume`.',
    );
    return { ok: true, text, data: { running } };
  },
});

export const resume = define<Record<string, never>>({
  name: 'resume',
  description: 'Let tasks begin again after a pause',
  input: objectOf({}),
  personOnly: () => 'resume a sprint',
  async run(call) {
    const project = await call.project();
    if (!project.sprint().paused)
      throw new Refusal(`The sprint is not paused. ${nextStep(project.standing(project.sprint()))}`);
    await begin(call, {});
    return { ok: true, text: 'Resumed. A run that was waiting goes on; if there is none, use `/sprint-start`.' };
  },
});

function instruction(standing: Standing, { ready, stuck, trouble }: Offer): string {
  if (ready.length > 0 || stuck.length > 0)
    return 'Start these agents. Call sprint_next again each time that one ends.';
  const running = claims(standing.sprint).map(({ task }) => task);
  const awaited = offered(standing.rows, Date.now()).map(({ task }) => task.id);
  if (running.length > 0) return `Wait for ${listed(running)}. Call sprint_next again when an agent ends.`;
  if (trouble) return `Nothing can run. Tell the user: ${trouble}`;
  const { sprint } = standing;
  if (
    awaited.length === 0 &&
    sprint.tracker?.pulls === 'green' &&
    isDispatching(sprint) &&
    proposedTasks(sprint).length > 0
  ) {
    return 'The checks of the pull requests are still running. Call sprint_next again now.';
  }
  const handedOver = standing.rows.filter(
    ({ state, progress }) => state !== 'ready' && progress.offeredAt !== undefined,
  );
  const unless = handedOver.length > 0 ? ' If an orchestrator has yet to report, wait for it. If not, tell' : ' Tell';
  if (awaited.length === 0) return `Nothing more can run.${unless} the user: ${nextStep(standing)}`;
  return `Wait for ${listed(awaited)}, offered a moment ago. A task that no executor begins is offered again after ${OFFER_SECONDS} s.`;
}

async function nextAnswer(call: Call): Promise<Record<string, unknown>> {
  const project = await call.project();
  const offer = await offerTasks(project);
  const dispatch = offer.ready.map(({ task }) => ({
    task: task.id,
    subagent_type: EXECUTOR,
    description: clip(task.title, 60),
    prompt: `Your task is ${task.id}. Call task_begin for its brief.`,
  }));
  const stuck = offer.stuck.map(({ task, state }) => ({
    task: task.id,
    subagent_type: 'paceline:orchestrator',
    description: clip(`Decide on ${task.id}`, 60),
    prompt: `Task ${task.id} has ${state}. Decide what to do about it.`,
  }));
  return { dispatch, ...(stuck.length > 0 && { stuck }), next: instruction(project.standing(project.sprint()), offer) };
}

export const sprintNext = define<Record<string, never>>({
  name: 'sprint_next',
  description: 'Get the agents to start now, and what to do after that',
  input: objectOf({}),
  async run(call) {
    // The whole answer is JSON, a refusal too.
    const answer = await nextAnswer(call).catch((error) => ({
      dispatch: [],
      next: `Nothing can run. Tell the user: ${explain(error)}`,
    }));
    return { ok: true, text: JSON.stringify(answer) };
  },
});
