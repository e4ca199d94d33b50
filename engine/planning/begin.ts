// Beginning and resuming planning, and the user's say in it.
import fs from 'node:fs';
import path from 'node:path';
import { changedTasks } from '../plan/changes.ts';
import { checkPlan } from '../plan/check.ts';
import { importPlan, isImportable } from '../plan/import.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { startingPoint } from '../sprint/submit.ts';
import { clip, lines, oneLine } from '../text.ts';
import { proposalOf, SIDES } from './debate.ts';
import { depthOf } from './depth.ts';
import { findPlanning, recordPlanning, requirePlanning } from './desk.ts';
import type { Options, Side } from './events.ts';
import { listSources, readDocument, sourceLine, sourcesMeant } from './sources.ts';

/** A plan that is written already needs no planner, unless it has errors or its critics reject it. */
async function takeDraft(project: Project, file: string): Promise<string | undefined> {
  if (!/\.(md|markdown)$/i.test(file) || !fs.existsSync(file)) return undefined;
  const text = readDocument(file);
  const isOurs = /^\s*---\s*\n/.test(text) && /^tasks:/m.test(text);
  if (!isOurs && !isImportable(text)) return undefined;
  const { source, warnings } = isOurs ? { source: text, warnings: [] } : importPlan(text);
  const { plan } = checkPlan(source);
  await recordPlanning(project, () => {
    const planning = requirePlanning(project);
    if (!plan || planning.debate) return [{ type: 'draft-saved', source }];
    const depth = depthOf(planning, 'small', plan, changedTasks(project.findSprint()?.plan, plan));
    const draft = { source, ...depth, questions: [], fixed: [], rebutted: [], note: lines(...warnings) };
    return [{ type: 'draft-handed-in', draft }];
  });
  return `${path.basename(file)} is a plan already, and is the first draft.`;
}

/** `typedIn` is the folder of a person who typed the goal. Only a person's may name a file that is not a known source. */
async function settleGoal(project: Project, goal: string, typedIn?: string): Promise<string | undefined> {
  const { checkout } = project.repo;
  const [only, other] = sourcesMeant(goal, listSources(checkout));
  const named = goal.replace(/^@|^(["'])(.*)\1$/s, '$2').replaceAll('\\', '/');
  const file = typedIn && path.resolve(typedIn, named);
  if (file && fs.existsSync(file)) return takeDraft(project, file);
  return only && !other && named === only.file ? takeDraft(project, path.join(checkout, only.file)) : undefined;
}

export async function beginPlanning(
  project: Project,
  goal: string,
  options: Options,
  typedIn?: string,
): Promise<string> {
  const sprint = project.findSprint();
  if (sprint) project.settings(sprint);
  else await startingPoint(project);
  const earlier = findPlanning(project);
  if (earlier && (goal === '' || goal === earlier.goal)) {
    await recordPlanning(project, () => [{ type: 'planning-resumed', options }]);
    return `Planning goes on where it stopped: ${clip(oneLine(earlier.goal || earlier.said.join(' ')), 200)}`;
  }
  const meant = goal ? sourcesMeant(goal, listSources(project.repo.checkout)) : [];
  const isUnclear = meant.length > 1 && !options.decide;
  const begun = { goal: isUnclear ? '' : goal, options, source: sprint?.source };
  await recordPlanning(project, () => [{ type: 'planning-begun', ...begun }]);
  return lines(
    sprint ? `Sprint ${sprint.number} is open, so this changes its plan: ${sprint.plan.title}` : 'Planning has begun.',
    isUnclear && `The goal could mean any of: ${meant.map(sourceLine).join('; ')}`,
    begun.goal && (await settleGoal(project, goal, typedIn)),
  );
}

/** The user's words, passed on by the main thread. With no planning in progress, they are a new goal. */
export async function hear(project: Project, text: string): Promise<void> {
  const planning = findPlanning(project);
  if (!planning) return void (await beginPlanning(project, text, {}));
  if (text === planning.goal || planning.said.includes(text)) return;
  const isGoal = !planning.goal && planning.said.length === 0;
  await recordPlanning(project, () => [{ type: 'user-said', text }]);
  if (isGoal) await settleGoal(project, text);
}

export async function chooseDesign(project: Project, side: Side, reason: string): Promise<string> {
  await recordPlanning(project, () => {
    const { latest } = project.plannings.read();
    if (!latest || !SIDES.every((each) => proposalOf(latest, each)))
      throw new Refusal('The latest planning had no debate to decide. Hold one with `/sprint-plan --debate GOAL`.');
    return [
      { type: 'planning-resumed', options: {} },
      { type: 'design-chosen', side, reason },
    ];
  });
  return `The user chose design ${side}, which is to be planned.`;
}
