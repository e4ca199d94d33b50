import { objectOf } from '../input/schema.ts';
import { explain } from '../refusal.ts';
import { isDispatching, type Offer, offerTasks } from '../sprint/dispatch.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { OFFER_SECONDS, offered } from '../sprint/schedule.ts';
import { claims, proposedTasks } from '../sprint/state.ts';
import { clip, listed } from '../text.ts';
import { type Call, define } from './operation.ts';

export const EXECUTOR = 'paceline:executor';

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
