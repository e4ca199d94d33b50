// The planning in progress, and the one way to add to it.
import { loadConfig } from '../config/load.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { clip, listed, oneLine } from '../text.ts';
import type { PlanningEvent } from './events.ts';
import { inProgress, type Planning } from './state.ts';
import { AGENTS, criticsOf, type Job, type Step, stepOf } from './steps.ts';

export const findPlanning = (project: Project): Planning | undefined => inProgress(project.plannings.read());

export function planningNotice(project: Project): string | undefined {
  const planning = findPlanning(project);
  const goal = planning && oneLine(planning.goal || planning.said.join(' '));
  return goal
    ? `Planning of "${clip(goal, 80)}" is not finished. If it has stopped, \`/sprint-plan\` resumes it.`
    : undefined;
}

export function requirePlanning(project: Project): Planning {
  const planning = findPlanning(project);
  if (planning) return planning;
  throw new Refusal('No planning is in progress. The user begins one with `/sprint-plan GOAL`.');
}

/** Records events that are decided under the journal's lock. */
export async function recordPlanning(project: Project, decide: () => PlanningEvent[]): Promise<void> {
  await project.plannings.append(() => {
    const planning = decide();
    return planning.length > 0 ? { at: new Date().toISOString(), sprint: 0, events: [], planning } : undefined;
  });
}

export function nextStepOf({ repo }: Project, planning: Planning): Step {
  return stepOf(planning, loadConfig(repo.checkout).config.planning.rounds);
}

function openJobs(project: Project, planning: Planning): Job[] {
  const step = nextStepOf(project, planning);
  const jobs = step.is === 'jobs' ? step.jobs.filter(({ id }) => planning.jobs.has(id)) : [];
  const last = planning.rounds.at(-1)?.job;
  const isUnread = !criticsOf(planning).some(({ id }) => planning.jobs.has(id));
  return last && isUnread ? [...jobs, { id: last, kind: 'plan' }] : jobs;
}

/** `role` is the caller's, where Claude Code has told it: nobody writes their own critique. */
export function requireJob(project: Project, id: string, caller?: { role?: string }): { planning: Planning; job: Job } {
  const planning = requirePlanning(project);
  const open = openJobs(project, planning).filter(({ kind }) => !caller || caller.role === `paceline:${AGENTS[kind]}`);
  const job = open.find((each) => each.id === id);
  if (job) return { planning, job };
  const isOver = planning.jobs.has(id) || open.length === 0;
  throw new Refusal(
    isOver
      ? `The job ${clip(id, 40)} is over, or is not yours. End your turn.`
      : `There is no job ${clip(id, 40)}. Give the one in your prompt: ${listed(open.map((each) => each.id))}.`,
  );
}
