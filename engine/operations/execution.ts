import { objectOf } from '../input/schema.ts';
import { explain, Refusal } from '../refusal.ts';
import { isDispatching } from '../sprint/dispatch.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { startSprint } from '../sprint/start.ts';
import { claims } from '../sprint/state.ts';
import { lines, listed } from '../text.ts';
import { BUDGET, setBudget } from './budget.ts';
import { type Call, define, FORCE, flag } from './operation.ts';
import { approval } from './plan.ts';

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
