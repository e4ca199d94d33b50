import { objectOf } from '../input/schema.ts';
import type { Project } from '../project.ts';
import { Misuse } from '../refusal.ts';
import { finishPlanning } from '../runners/planning.ts';
import { requireAgent } from '../runners/preflight.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { lines } from '../text.ts';
import { scopeText } from '../views/scope.ts';
import { spendText } from '../views/spend.ts';
import { statusData } from '../views/status.ts';
import { BUDGET, setBudget } from './budget.ts';
import { type Call, define, type Outcome } from './operation.ts';
import { planBegin } from './planning.ts';

type Goal = Record<string, unknown> & { budget?: number };

export async function planHeadlessly(call: Call, { budget, ...goal }: Goal): Promise<void> {
  const project = await call.project();
  await requireAgent(project, 'claude');
  await planBegin.perform(call, { ...goal, decide: true });
  const { latest } = project.plannings.read();
  if (!latest?.goal && !latest?.said.length) throw new Misuse('Say what to plan, in a sentence.');
  await setBudget(project, budget);
  await finishPlanning(project);
}

export function planned(project: Project): Outcome {
  const standing = project.standing(project.sprint());
  const { sprint, account } = standing;
  const text = lines(
    `Planned sprint ${sprint.number}: ${sprint.plan.title}`,
    scopeText(project, sprint),
    spendText(account),
    `Next: ${nextStep(standing)}`,
  );
  return { ok: true, text, data: statusData(project, standing) };
}

const { decide: _, ...PLANNING } = planBegin.input.properties ?? {};

export const plan = define<Goal>({
  name: 'plan',
  description: 'Plan a goal with Claude Code, asking nothing',
  input: objectOf({ ...PLANNING, budget: BUDGET }),
  positionals: planBegin.positionals,
  personOnly: ({ budget }) => budget !== undefined && 'set a budget',
  mirrors: 5,
  async run(call, input) {
    if (!input.goal && input.recipe === undefined && !input.choose) throw new Misuse('GOAL is missing.');
    await planHeadlessly(call, input);
    return planned(await call.project());
  },
});
