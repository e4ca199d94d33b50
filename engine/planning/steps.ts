// What planning does next, as a function of what has happened so far.
import { chosenSide, JUDGES, proposalOf, SIDES, STANCES } from './debate.ts';
import type { Critique, Lens } from './events.ts';
import { criticJob, type Planning } from './state.ts';
import { critiqueOf } from './verdict.ts';

export interface Job {
  id: string;
  kind: 'plan' | 'critique' | 'propose' | 'attack' | 'rebut' | 'judge';
  lenses?: Lens[];
}

export const AGENTS = {
  plan: 'planner',
  propose: 'planner',
  rebut: 'planner',
  critique: 'critic',
  attack: 'critic',
  judge: 'judge',
} as const;

export type Step =
  | { is: 'jobs'; jobs: Job[] }
  | { is: 'goal' | 'questions' | 'choice' }
  | { is: 'submit'; critique?: Critique }
  | { is: 'stuck'; why: string };

const PLANNER_TRIES = 2;

function pending({ jobs }: Planning, wanted: Job[]): Step | undefined {
  const left = wanted.filter(({ id }) => (jobs.get(id)?.state ?? 'offered') === 'offered');
  return left.length > 0 ? { is: 'jobs', jobs: left } : undefined;
}

function debateStep(planning: Planning): Step | undefined {
  if (planning.chosen) return undefined;
  const both = (kind: Job['kind']): Job[] => Object.keys(STANCES).map((stance) => ({ id: `${kind}-${stance}`, kind }));
  const proposing = pending(planning, both('propose'));
  if (proposing) return proposing;
  if (!SIDES.every((side) => proposalOf(planning, side)))
    return { is: 'stuck', why: 'a planner ended without its proposal' };
  // Once a plan rests on the decision, a judge who failed is not asked again.
  if (planning.rounds.length + planning.earlier.length > 0 && chosenSide(planning)) return undefined;
  const judges = JUDGES.map((id): Job => ({ id, kind: 'judge' }));
  return (
    pending(planning, [{ id: 'attack', kind: 'attack' }]) ??
    pending(planning, both('rebut')) ??
    pending(planning, judges) ??
    (chosenSide(planning) ? undefined : { is: 'choice' })
  );
}

/** The job that writes the next draft. Undefined once the planner has failed at it too often. */
function plannerStep(planning: Planning): Step | undefined {
  const draft = planning.earlier.length + planning.rounds.length + 1;
  const tries = Array.from({ length: PLANNER_TRIES }, (_, count) => `draft-${draft}${count ? '-again' : ''}`);
  const id = tries.find((each) => planning.jobs.get(each)?.state !== 'failed');
  return id === undefined ? undefined : { is: 'jobs', jobs: [{ id, kind: 'plan' }] };
}

export function criticsOf({ earlier, rounds }: Planning): Job[] {
  const panel = rounds.at(-1)?.panel ?? [];
  return panel.map((lenses) => ({
    id: criticJob(lenses[0], earlier.length + rounds.length),
    kind: 'critique',
    lenses,
  }));
}

export function stepOf(planning: Planning, mostRounds: number): Step {
  if (!planning.goal && planning.said.length === 0) return { is: 'goal' };
  const debating = planning.debate && debateStep(planning);
  if (debating) return debating;
  if (planning.questions.some(({ answer }) => answer === undefined)) return { is: 'questions' };
  if (planning.rounds.length === 0)
    return plannerStep(planning) ?? { is: 'stuck', why: 'the planner ended twice without a plan' };
  const criticising = pending(planning, criticsOf(planning));
  if (criticising) return criticising;
  const critique = critiqueOf(planning, mostRounds);
  if (critique?.verdict !== 'rejected' || critique.cutOff) return { is: 'submit', critique };
  return plannerStep(planning) ?? { is: 'submit', critique: { ...critique, cutOff: 'the planner did not revise it' } };
}

/** Whether the questions of the latest draft go to the user. There is one interview, and none for a trivial fix. */
export function isInterviewed({ decide, depth, rounds, questions }: Planning): boolean {
  if (decide || depth === 'quick' || questions.some(({ answer }) => answer !== undefined)) return false;
  return depth === 'thorough' || rounds.at(-1)?.scale !== 'trivial';
}
