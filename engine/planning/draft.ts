// The text of a draft: edits to it, and what the interview and the debate add to it.

import { changedTasks } from '../plan/changes.ts';
import { checkPlan } from '../plan/check.ts';
import { editFrontMatter } from '../plan/front-matter.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { clip, listed, oneLine } from '../text.ts';
import { chosenSide, DESIGN_LINE, headline } from './debate.ts';
import type { Planning } from './state.ts';

export interface Edit {
  old: string;
  new: string;
}

/** All of the edits or none. */
export function edited(source: string, edits: readonly Edit[]): string {
  return edits.reduce((text, edit) => {
    const parts = text.split(edit.old);
    if (parts.length === 2) return parts.join(edit.new);
    const problem = parts.length === 1 ? 'is not in the draft' : `is in the draft ${parts.length - 1} times`;
    throw new Refusal(`No edit was made: "${clip(edit.old, 80)}" ${problem}. Quote text that is there exactly once.`);
  }, source);
}

/** Code writes the answers into the plan, so that they reach the briefs whatever the planner remembers. */
export function withSettled(source: string, planning: Planning): string {
  const side = chosenSide(planning);
  const answered = planning.questions.filter(({ answer }) => answer !== undefined);
  const plan = (side || answered.length > 0) && checkPlan(source).plan;
  if (!plan) return source;

  const line = ({ question, answer, recommendation }: Planning['questions'][number]): string =>
    oneLine(`${question} ${answer || recommendation}`);
  const settled = {
    decisions: [
      ...(plan.decisions ?? []).filter((each) => !side || !each.startsWith(DESIGN_LINE)),
      ...answered.filter(({ answer }) => answer).map(line),
      ...(side ? [DESIGN_LINE + headline(planning, side)] : []),
    ],
    assumptions: [...(plan.assumptions ?? []), ...answered.filter(({ answer }) => !answer).map(line)],
  };
  return editFrontMatter(source, (document) => {
    for (const [key, items] of Object.entries(settled)) if (items.length > 0) document.set(key, [...new Set(items)]);
  });
}

export function currentDraft(planning: Planning): string | undefined {
  return planning.source && withSettled(planning.source, planning);
}

/** The tasks in which a draft differs from the open sprint's plan, if there is one. */
export function changedIn(project: Project, source: string): string | undefined {
  const [before, plan] = [project.findSprint()?.plan, checkPlan(source).plan];
  return before && plan && listed(changedTasks(before, plan).map(({ id }) => id));
}
