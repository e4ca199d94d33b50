// The planning in progress: a second fold of the same journal.
import type { Fold } from '../journal/journal.ts';
import type { ProcessIdentity } from '../process/identity.ts';
import type { Entry } from '../sprint/events.ts';
import { paragraphs } from '../text.ts';
import type { Criticism, HandIn, Options, PlanningEvent, Question, Report, Scores, Side } from './events.ts';

export interface Registered extends Criticism {
  id: string;
  state: 'open' | 'fixed' | 'rebutted' | 'verified' | 'regressed';
  rebuttal?: string;
}

export interface Round extends HandIn {
  job?: string;
  /** The register as it stood when its last critic reported. */
  register?: Registered[];
}

export interface Planning extends Options {
  at: string;
  goal: string;
  /** What the user has added since. */
  said: string[];
  /** The text that the next edit applies to. It may have errors. */
  source?: string;
  /** If this changes a plan: what was asked for before, and the last note that the user was given. */
  former: { goals: string[]; note?: string };
  /** The open sprint's plan, when planning began. */
  original?: string;
  /** Since the user last changed what is wanted. Each draft opens one. */
  rounds: Round[];
  /** Rounds that came before those. They keep the names of jobs unique. */
  earlier: Round[];
  register: Registered[];
  /** An `answer` of '' takes the recommendation with nobody's word for it. */
  questions: (Question & { answer?: string })[];
  jobs: Map<string, { state: 'offered' | 'done' | 'failed'; through?: ProcessIdentity }>;
  arguments: Map<string, { text: string; scores?: Scores }>;
  chosen?: { side: Side; reason: string };
  /** Its plan was submitted, or another was, or the planner gave up. */
  ended?: boolean;
  givenUp?: string;
}

export interface Plannings {
  latest?: Planning;
}

export const criticJob = (lens: string | undefined, round: number): string => `${lens}-${round}`;

/** Whether the user has answered with something other than what the draft was built on. */
export const departs = ({ answer, recommendation }: Planning['questions'][number]): boolean =>
  Boolean(answer) && answer !== recommendation;

function wantChanged(planning: Planning): void {
  planning.earlier.push(...planning.rounds.splice(0));
}

function mark(planning: Planning, ids: readonly string[], change: (found: Registered) => Partial<Registered>): void {
  planning.register = planning.register.map((found) =>
    ids.includes(found.id) ? { ...found, ...change(found) } : found,
  );
}

function handIn(planning: Planning, job: string | undefined, draft: HandIn): void {
  // A planner may hand in again, to mend a warning, until the critics start.
  if (job && planning.rounds.at(-1)?.job === job) planning.rounds.pop();
  planning.rounds.push({ ...draft, job });
  planning.source = draft.source;
  if (draft.questions.length > 0)
    planning.questions = [...planning.questions.filter(({ answer }) => answer !== undefined), ...draft.questions];
  mark(planning, draft.fixed, () => ({ state: 'fixed', rebuttal: undefined }));
  for (const { id, reason } of draft.rebutted) mark(planning, [id], () => ({ state: 'rebutted', rebuttal: reason }));
}

function takeReport(planning: Planning, { findings, verified, standing }: Report): void {
  mark(planning, verified, () => ({ state: 'verified' }));
  mark(planning, standing, ({ state }) => ({
    state: state === 'verified' || state === 'regressed' ? 'regressed' : 'open',
  }));
  for (const found of findings)
    planning.register.push({ ...found, id: `F${planning.register.length + 1}`, state: 'open' });
  const round = planning.rounds.at(-1);
  if (round) round.register = [...planning.register];
}

function applyEvent(planning: Planning, event: Exclude<PlanningEvent, { type: 'planning-begun' }>): void {
  if ('job' in event && event.job) planning.jobs.set(event.job, { state: 'done' });
  switch (event.type) {
    case 'planning-resumed':
      Object.assign(planning, event.options);
      for (const [job, { state }] of planning.jobs) if (state !== 'done') planning.jobs.delete(job);
      break;
    case 'planning-given-up':
      Object.assign(planning, { ended: true, givenUp: event.reason });
      break;
    case 'user-said':
      planning.said.push(event.text);
      wantChanged(planning);
      break;
    case 'jobs-offered':
      for (const job of event.jobs) planning.jobs.set(job, { state: 'offered', through: event.through });
      break;
    case 'jobs-failed':
      for (const job of event.jobs) planning.jobs.set(job, { state: 'failed' });
      break;
    case 'draft-saved':
      planning.source = event.source;
      break;
    case 'draft-handed-in':
      handIn(planning, event.job, event.draft);
      break;
    case 'questions-answered': {
      const open = planning.questions.filter(({ answer }) => answer === undefined);
      for (const [index, question] of open.entries()) question.answer = event.answers[index] ?? '';
      if (open.some(departs)) wantChanged(planning);
      break;
    }
    case 'critique-reported':
      takeReport(planning, event.report);
      break;
    case 'argued':
      planning.arguments.set(event.job, { text: event.text, scores: event.scores });
      break;
    case 'design-chosen':
      // What the critics found was found in the other design.
      Object.assign(planning, { chosen: { side: event.side, reason: event.reason }, ended: false, register: [] });
      wantChanged(planning);
      break;
    default:
      throw new Error(`unknown event ${event satisfies never}`);
  }
}

export const goalOf = ({ goal, said }: Planning): string => paragraphs(goal, ...said);

export const noteOf = ({ earlier, rounds, former }: Planning): string | undefined =>
  [...earlier, ...rounds].findLast(({ note }) => note)?.note ?? former.note;

/** What a change of the open sprint's plan takes over from the planning before it. */
function inherited(before: Planning | undefined): Pick<Planning, 'former' | 'register'> {
  if (!before) return { former: { goals: [] }, register: [] };
  if (!before.ended || before.givenUp) return { former: before.former, register: [] };
  return {
    former: { goals: [...before.former.goals, goalOf(before)], note: noteOf(before) },
    register: [...before.register],
  };
}

export const PLANNINGS: Fold<Plannings, Entry> = {
  initial: () => ({}),
  apply(state, { at, events, planning = [] }) {
    for (const event of events) {
      if (event.type === 'sprint-closed') state.latest = undefined;
      if (state.latest && event.type === 'plan-appraised') state.latest.ended = true;
      // The person has weighed what the critics left.
      if (state.latest?.ended && event.type === 'approved') state.latest.register = [];
      if (state.latest && (event.type === 'sprint-opened' || event.type === 'plan-submitted'))
        Object.assign(state.latest, { source: event.source, original: event.source });
    }
    for (const event of planning) {
      if (event.type === 'planning-begun') {
        const { goal, options, source } = event;
        const lists = { said: [], rounds: [], earlier: [], questions: [] };
        state.latest = {
          ...options,
          ...lists,
          ...inherited(source === undefined ? undefined : state.latest),
          at,
          goal,
          source,
          original: source,
          jobs: new Map(),
          arguments: new Map(),
        };
      } else if (state.latest) applyEvent(state.latest, event);
    }
  },
};

export function inProgress({ latest }: Plannings): Planning | undefined {
  return latest?.ended ? undefined : latest;
}
