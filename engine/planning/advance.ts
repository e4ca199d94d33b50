// Takes planning as far as code can, and says what the main thread is to do for the rest.
import path from 'node:path';
import { writeText } from '../journal/atomic-file.ts';
import { isAlive, THIS_PROCESS } from '../process/identity.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { admitPlan, submitPlan } from '../sprint/submit.ts';
import { lines, listed } from '../text.ts';
import { findingLines } from '../views/forecast.ts';
import { chosenSide, decisionRecord, headline, otherSide, SIDES, tally } from './debate.ts';
import { nextStepOf, recordPlanning, requirePlanning } from './desk.ts';
import { changedIn, withSettled } from './draft.ts';
import type { Critique, PlanningEvent } from './events.ts';
import { listSources, sourceLine } from './sources.ts';
import { noteOf, type Planning } from './state.ts';
import { AGENTS, isInterviewed, type Job } from './steps.ts';

export interface Advance {
  dispatch: { subagent_type: string; description: string; prompt: string }[];
  questions?: { question: string; recommendation: string; file: string }[];
  /** For the user. */
  tell?: string;
  next: string;
}

const waiting = (next: string, more: Partial<Advance> = {}): Advance => ({ dispatch: [], ...more, next });

/** A job whose server has gone was interrupted, and is offered again. */
function isUnderWay({ jobs }: Planning, { id }: Job): boolean {
  const { state, through } = jobs.get(id) ?? {};
  return state === 'offered' && through !== undefined && isAlive(through);
}

/** A draft that is paid for is submitted without the rest of its critique. Before there is one, planning waits. */
async function withoutMoney(project: Project, planning: Planning, jobs: Job[], overrun: string): Promise<Advance> {
  if (planning.rounds.length === 0)
    return waiting('Tell the user, and stop.', {
      tell: `Planning has paused for its ${overrun}. Raise it, and \`/sprint-plan\` goes on.`,
    });
  await recordPlanning(project, () => [{ type: 'jobs-failed', jobs: jobs.map(({ id }) => id) }]);
  const next = await advance(project, {});
  return { ...next, tell: lines(next.tell, `${listed(jobs.map(({ id }) => id))} did not run, for the ${overrun}.`) };
}

async function offer(project: Project, planning: Planning, jobs: Job[]): Promise<Advance> {
  const overrun = project.account(project.config().config).overrun(AGENTS[jobs[0]?.kind ?? 'plan']);
  if (overrun && !jobs.some((job) => isUnderWay(planning, job))) return withoutMoney(project, planning, jobs, overrun);
  let fresh: Job[] = [];
  await recordPlanning(project, () => {
    fresh = jobs.filter((job) => !isUnderWay(planning, job) && planning.jobs.get(job.id)?.state !== 'done');
    return fresh.length > 0 ? [{ type: 'jobs-offered', jobs: fresh.map(({ id }) => id), through: THIS_PROCESS }] : [];
  });
  if (fresh.length === 0) {
    const ids = listed(jobs.map(({ id }) => id));
    return waiting(
      `Wait for ${ids}. If every agent that you started has reported already, call again with ended: true.`,
    );
  }
  const dispatch = fresh.map(({ id, kind }) => ({
    subagent_type: `paceline:${AGENTS[kind]}`,
    description: id,
    prompt: `Your job is ${id}. Call plan_context with it.`,
  }));
  // The user hears of a debate's end before its plan is paid for.
  const isDecided = fresh[0]?.kind === 'plan' && planning.rounds.length + planning.earlier.length === 0;
  const tell = isDecided ? await debateText(project, planning) : undefined;
  return { dispatch, tell, next: 'Start these agents. When all have reported, call plan_next again.' };
}

/** The record is readable from here at once. It reaches the repository with the sprint. */
async function debateText(project: Project, planning: Planning): Promise<string | undefined> {
  const [side, record] = [chosenSide(planning), decisionRecord(planning)];
  if (!side || !record) return undefined;
  const file = path.join(project.stateDir, 'decisions', path.basename(record.file));
  await writeText(file, record.text);
  const other = otherSide(side);
  const totals = tally(planning)?.totals;
  const named = (each: typeof side): string =>
    `${each}, "${headline(planning, each)}"${totals ? ` (${totals[each]}%)` : ''}`;
  return `The plan follows design ${named(side)} and not ${named(other)}. The record, with the dissent: ${file}. To overrule it: \`/sprint-plan --choose ${other} REASON\`.`;
}

async function submit(project: Project, planning: Planning, critique: Critique | undefined): Promise<Advance> {
  const round = planning.rounds.at(-1);
  const source = withSettled(round?.source ?? '', planning);
  const { plan, findings } = await admitPlan(project, source);
  if (!plan)
    throw new Refusal(lines('The plan no longer passes its check. Say what to change.', ...findingLines(findings)));
  const changed = changedIn(project, source);
  await submitPlan(project, plan, source, { warnings: findings, critique, decision: decisionRecord(planning) });
  const tell = lines(
    `Planned as ${round?.scale}.${changed ? ` New or changed: ${changed}.` : ''}`,
    noteOf(planning),
    await debateText(project, planning),
  );
  return waiting('The plan is submitted. Call sprint_status, and show the user.', { tell });
}

export interface News {
  answers?: string[];
  ended?: boolean;
}

function newsEvents(project: Project, planning: Planning, { answers, ended }: News): PlanningEvent[] {
  const step = nextStepOf(project, planning);
  if (step.is === 'questions' && (answers || !isInterviewed(planning))) {
    const open = planning.questions.filter(({ answer }) => answer === undefined);
    const given = open.map(({ recommendation }, index) => {
      const answer = answers?.[index]?.trim() ?? '';
      return /^(as )?recommended\.?$/i.test(answer) ? recommendation : answer;
    });
    return [{ type: 'questions-answered', answers: given }];
  }
  const silent = ended && step.is === 'jobs' ? step.jobs.filter((job) => isUnderWay(planning, job)) : [];
  return silent.length > 0 ? [{ type: 'jobs-failed', jobs: silent.map(({ id }) => id) }] : [];
}

export async function advance(project: Project, news: News): Promise<Advance> {
  const { latest } = project.plannings.read();
  if (latest?.ended && latest.givenUp)
    return waiting('There is no plan. Tell the user why, and stop.', { tell: latest.givenUp });
  if (latest?.ended) return waiting('Planning is over, and its plan is submitted. If the user has seen it, stop.');
  const planning = requirePlanning(project);
  await recordPlanning(project, () => newsEvents(project, planning, news));
  const step = nextStepOf(project, planning);
  switch (step.is) {
    case 'jobs':
      return offer(project, planning, step.jobs);
    case 'submit':
      return submit(project, planning, step.critique);
    case 'goal': {
      const sources = listSources(project.repo.checkout).map(sourceLine);
      return waiting("Ask the user what to plan. Pass their words, or a file's path, as `say`.", {
        tell: sources.length > 0 ? `On disk: ${sources.join('; ')}` : undefined,
      });
    }
    case 'questions': {
      const questions = planning.questions.filter(({ answer }) => answer === undefined);
      const assumed = lines(planning.rounds.at(-1)?.note);
      return waiting('Put these to the user, and call again with `answers`.', {
        questions,
        tell: assumed || undefined,
      });
    }
    case 'choice': {
      const designs = SIDES.map((side) => `${side}: ${headline(planning, side)}`);
      const tell = lines(
        'No judge gave scores.',
        ...designs,
        'Choose with `/sprint-plan --choose A`, or try the judges again with `/sprint-plan`.',
      );
      return waiting('Tell the user, and stop.', { tell });
    }
    case 'stuck':
      return waiting('Tell the user, and stop.', {
        tell: `Planning has paused: ${step.why}. \`/sprint-plan\` tries again.`,
      });
  }
}
