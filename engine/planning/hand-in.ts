// Taking a planner's draft, a critic's report or a debater's word. What does not hold together is refused.
import { listBlobs } from '../git/trees.ts';
import { changedTasks } from '../plan/changes.ts';
import { checkPlan } from '../plan/check.ts';
import { normalizePattern, Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { planningCommit } from '../sprint/base.ts';
import { admitPlan } from '../sprint/submit.ts';
import { clip, lines, listed, oneLine } from '../text.ts';
import { findingLines } from '../views/forecast.ts';
import { RUBRIC, SIDES } from './debate.ts';
import { depthOf } from './depth.ts';
import { recordPlanning, requireJob } from './desk.ts';
import { currentDraft, type Edit, edited } from './draft.ts';
import type { HandIn, PlanningEvent, Report, Scale, Scores } from './events.ts';
import type { Planning } from './state.ts';
import type { Job } from './steps.ts';

export interface Worker {
  project: Project;
  job: string;
  caller?: { role?: string };
}

const TOOLS: Partial<Record<Job['kind'], string>> = { plan: 'plan_draft', critique: 'plan_critique' };

function jobFor({ project, job: id, caller }: Worker, tool: string): { planning: Planning; job: Job } {
  const found = requireJob(project, id, caller);
  const wanted = TOOLS[found.job.kind] ?? 'plan_debate';
  if (wanted !== tool) throw new Refusal(`The job ${id} is handed in with ${wanted}.`);
  return found;
}

/** The job must still be open when the event is written. */
function record(worker: Worker, event: PlanningEvent): Promise<void> {
  return recordPlanning(worker.project, () => requireJob(worker.project, worker.job, worker.caller) && [event]);
}

/** Evidence is a file or folder of the repository, or one that the plan adds, with or without a line. */
async function requireReal(project: Project, cited: readonly string[], planned: string[] = []): Promise<void> {
  if (cited.length === 0) return;
  const files = (await listBlobs(project.repo, (await planningCommit(project)) ?? 'HEAD')).map(({ file }) => file);
  const root = `${project.repo.checkout.replaceAll('\\', '/')}/`;
  for (const typed of cited) {
    const name = normalizePattern(
      typed
        .replaceAll('\\', '/')
        .replace(root, '')
        .replace(/(:[\d,:-]+|\/)$/, ''),
    );
    if (files.some((file) => `${file}/`.startsWith(`${name}/`)) || new Scope(planned).contains(name)) continue;
    throw new Refusal(
      `The repository has no ${clip(typed, 200)}. Give one path from its root as \`file\`, and call again.`,
    );
  }
}

export interface Draft extends Partial<Pick<HandIn, 'questions' | 'fixed' | 'rebutted' | 'note'>> {
  size?: Scale;
  plan?: string;
  edits?: Edit[];
}

function requireReplies({ register }: Planning, { fixed = [], rebutted = [] }: Draft, isChanged: boolean): void {
  const replied = [...fixed, ...rebutted.map(({ id }) => id)];
  const unknown = replied.filter((id) => !register.some((found) => found.id === id && found.state !== 'verified'));
  if (unknown.length > 0) throw new Refusal(`No finding ${listed(unknown)} awaits a reply.`);
  if (fixed.length > 0 && !isChanged)
    throw new Refusal(`The plan is as the critics saw it, so ${listed(fixed)} cannot be fixed. Edit it, or rebut.`);
  const owed = register.filter(
    ({ id, state, severity }) =>
      (state === 'open' || state === 'regressed') && severity !== 'minor' && !replied.includes(id),
  );
  if (owed.length > 0)
    throw new Refusal(
      `Name ${listed(owed.map(({ id }) => id))} under fixed or rebutted. Your text is kept as the draft.`,
    );
}

export async function handInDraft(worker: Worker, input: Draft): Promise<{ ok: boolean; text: string }> {
  const { project, job } = worker;
  const { planning } = jobFor(worker, 'plan_draft');
  const { size = 'trivial', edits = [], questions = [], fixed = [], rebutted = [], note } = input;
  const start = input.plan ?? currentDraft(planning);
  if (start === undefined) throw new Refusal('There is no draft yet. Give the whole plan as `plan`.');
  const source = edited(start, edits);
  const { plan, findings } = await admitPlan(project, source);
  const isKeepable = !findings.some(({ rule }) => rule === 'limit');
  const keep = (): Promise<void> => record(worker, { type: 'draft-saved', source });
  if (!plan) {
    if (isKeepable) await keep();
    const advice =
      isKeepable && 'Your text is kept as the draft. Mend it with `edits`, giving your other arguments again.';
    return { ok: false, text: lines(...findingLines(findings), advice) };
  }
  try {
    const seen = planning.rounds.findLast((round) => round.job !== job);
    const before = seen && currentDraft({ ...planning, source: seen.source });
    requireReplies(planning, input, source !== before && source !== seen?.source);
    await requireReal(
      project,
      questions.map(({ file }) => file),
    );
    if (size === 'epic' && !plan.later)
      throw new Refusal('An epic is several sprints. Plan the first, and list the others under `later`.');
  } catch (error) {
    await keep();
    throw error;
  }
  const depth = depthOf(planning, size, plan, changedTasks(project.findSprint()?.plan, plan));
  await record(worker, { type: 'draft-handed-in', job, draft: { source, ...depth, questions, fixed, rebutted, note } });
  const next = findings.length > 0 ? 'Mend the warnings that hold with `edits`, or end your turn.' : 'End your turn.';
  return { ok: true, text: lines(...findingLines(findings), `The draft is in, sized ${depth.scale}. ${next}`) };
}

export async function giveUp(worker: Worker, reason: string): Promise<void> {
  jobFor(worker, 'plan_draft');
  await record(worker, { type: 'planning-given-up', reason: oneLine(reason) });
}

export async function handInCritique(worker: Worker, { findings, verified, standing }: Report): Promise<void> {
  const { planning, job } = jobFor(worker, 'plan_critique');
  const { lenses = [] } = job;
  const tasks = checkPlan(planning.rounds.at(-1)?.source ?? '').plan?.tasks ?? [];
  for (const { lens, task, file } of findings) {
    if (!lenses.includes(lens)) throw new Refusal(`Your lenses are ${listed(lenses)}. Put each finding under one.`);
    if (task !== undefined && !tasks.some(({ id }) => id === task))
      throw new Refusal(`The plan has no task ${clip(task, 80)}. Name one, or none for the plan as a whole.`);
    if (lens === 'claims' && !file) throw new Refusal('A finding on claims needs the `file` that shows it.');
  }
  await requireReal(
    worker.project,
    findings.flatMap(({ file }) => file ?? []),
    tasks.flatMap(({ files }) => files),
  );

  const own = planning.register.filter(({ lens }) => lenses.includes(lens));
  const ruled = [...verified, ...standing];
  const stray = ruled.filter((id, index) => ruled.indexOf(id) !== index || !own.some((found) => found.id === id));
  if (stray.length > 0) throw new Refusal(`${listed(stray)}: not yours to rule on, or ruled on twice.`);
  const owed = own.filter(({ id, state }) => (state === 'fixed' || state === 'rebutted') && !ruled.includes(id));
  if (owed.length > 0) throw new Refusal(`Name ${listed(owed.map(({ id }) => id))} under verified or standing.`);
  const tidy = findings.map((found) => ({ ...found, problem: oneLine(found.problem), remedy: oneLine(found.remedy) }));
  await record(worker, { type: 'critique-reported', job: job.id, report: { findings: tidy, verified, standing } });
}

export async function handInArgument(worker: Worker, text: string, scores?: Scores): Promise<void> {
  const { job } = jobFor(worker, 'plan_debate');
  const names = Object.keys(RUBRIC);
  const isWhole = SIDES.every((side) => names.every((name) => scores?.[side][name] !== undefined));
  if (job.kind === 'judge' && !isWhole) throw new Refusal(`Score both A and B on each of ${listed(names)}.`);
  await record(worker, { type: 'argued', job: job.id, text, scores: job.kind === 'judge' ? scores : undefined });
}
