// What a person is asked to approve. Nothing here is shortened: every file and every command is shown whole.
import { isDeepStrictEqual } from 'node:util';
import { ruleText } from '../config/rules.ts';
import type { Terms } from '../config/terms.ts';
import { BUILT_IN, gateText } from '../gates/settings.ts';
import { changedTasks, differences } from '../plan/changes.ts';
import { groundsOf, NO_COMMAND, type Plan, type Task } from '../plan/plan.ts';
import { critiqueText } from '../planning/verdict.ts';
import type { Project, Settings } from '../project.ts';
import { filesOf, isApproved } from '../sprint/approval.ts';
import { type Approval, ATTEMPTS, isMerged, type Sprint } from '../sprint/state.ts';
import { counted, lines, listed, oneLine } from '../text.ts';
import { findingLines } from './forecast.ts';
import { outlookText } from './spend.ts';

/** Further lines of a command stay under its label, where they cannot pass for the engine's own. */
const field = (label: string, value: string): string =>
  `  ${label.padEnd(7)}${value.replaceAll('\n', '\n         | ')}`;

function checkText({ merges, check }: Task): string {
  if (merges) return 'those of the merged tasks';
  return check === NO_COMMAND ? 'none: this task has no check of its own' : check;
}

/** `changed` names what differs from the task as it was approved. `do` is shown only if it is what changed. */
function taskScope(sprint: Sprint, task: Task, news?: string, changed: readonly string[] = []): string {
  const facts = [
    task.type,
    task.size,
    task.agent,
    task.model,
    task.issue !== undefined && `issue ${task.issue}`,
    task.after.length > 0 && `after ${task.after.join(', ')}`,
    isMerged(sprint, task.id) && 'merged',
  ];
  return lines(
    `${task.id}: ${task.title} (${facts.filter(Boolean).join(', ')})${news ? `, ${news}` : ''}`,
    task.defer && field('defer', task.defer),
    field('files', filesOf(sprint, task).join(', ')),
    field('check', checkText(task)),
    ...(task.intends ?? []).map((gate) => `  On purpose (${gate}): ${BUILT_IN[gate]?.summary}`),
    changed.includes('do') && field('do', task.do),
    task.accept.length > 0 && field('accept', task.accept.join('\n')),
  );
}

function changesText(sprint: Sprint, before: Plan): string {
  const { plan } = sprint;
  const differing = differences(before, plan);
  const changed = changedTasks(before, plan);
  const dropped = before.tasks.filter(({ id }) => !plan.tasks.some((task) => task.id === id));
  const reworded = Object.entries(plan.requirements).filter(([id, text]) => before.requirements[id] !== text);
  const gone = Object.keys(before.requirements).filter((id) => !Object.hasOwn(plan.requirements, id));
  return lines(
    `Only what has changed since the last approval is shown. Unchanged: ${counted(plan.tasks.length - changed.length, 'task')}.`,
    before.title !== plan.title && `The title was: ${before.title}`,
    ...changed.map((task) => {
      const keys = differing(task);
      return taskScope(sprint, task, keys ? `changed in ${listed(keys)}` : 'new', keys);
    }),
    ...dropped.map(({ id, title }) => `${id}: ${title}, dropped`),
    ...reworded.map(([id, text]) => lines(`Requirement ${id} is now:`, field('', text))),
    gone.length > 0 && `Requirements dropped: ${listed(gone, gone.length)}`,
    before.notes !== plan.notes && 'The notes for executors have changed.',
  );
}

function termsText(terms: Terms): string {
  return lines(
    `Every merge must pass, each command within ${terms.timeout} s and each task within ${ATTEMPTS} attempts:`,
    field('setup', terms.setup ?? 'none'),
    field('build', terms.build ?? 'none'),
    field('test', terms.test ?? 'none'),
    terms.setupInputs &&
      `Set-up is taken to read only manifests and: ${terms.setupInputs.join(', ') || 'nothing else'}`,
    terms.copy.length > 0 && `Copied into each worktree: ${terms.copy.join(', ')}`,
    ...Object.entries(terms.rules).map(([name, rule]) => ruleText(name, rule)),
    ...Object.keys(terms.gates).map((name) => gateText(name, terms.gates)),
    terms.mutation !== undefined && `Each task has a mutation check of up to ${terms.mutation} s.`,
    !terms.hooks && "The repository's commit hooks will not run.",
    !terms.test &&
      "Warning: no test command was found, so only the tasks' own checks will run. Set verify.test in .paceline/config.yaml.",
  );
}

function groundsText(plan: Plan, before: Plan | undefined): string[] {
  const keys = new Map([...groundsOf(before ?? {}), ...groundsOf(plan)].map(({ key, heading }) => [key, heading]));
  return [...keys].flatMap(([key, heading]) =>
    isDeepStrictEqual(plan[key], before?.[key])
      ? []
      : [`${heading}:`, ...(plan[key] ?? ['nothing']).map((item) => `  - ${item}`)],
  );
}

function critiqueLine({ critique, plan }: Sprint): string {
  if (!critique) return 'Critique: none. No critic has read this plan.';
  if (isDeepStrictEqual(critique.plan, plan)) return `Critique: ${critiqueText(critique)}`;
  return `Critique: none of this version. An earlier one was ${critiqueText(critique)}`;
}

/** The approval that the sprint has moved on from, if any. A person need only see what differs from it. */
export function outdatedApproval(sprint: Sprint, { terms }: Settings): Approval | undefined {
  return isApproved(sprint, terms) ? undefined : sprint.approval;
}

export function scopeText(
  project: Project,
  sprint: Sprint,
  since = outdatedApproval(sprint, project.settings(sprint)),
): string {
  const settings = project.settings(sprint);
  const { plan, branch, target, tracker, decision } = sprint;
  const shown = new Set(changedTasks(since?.plan, plan).map(({ id }) => id));
  const perTask = tracker?.pulls === 'review' ? 'approved' : 'green';
  return lines(
    `${counted(plan.tasks.length, 'task')} on ${branch}, to land on ${target}.`,
    tracker &&
      `Its issues go to ${tracker.repo}.${tracker.pulls === 'sprint' ? '' : ` Each task is pushed, and merged through a pull request once that is ${perTask}.`}`,
    ...(since ? [] : Object.entries(plan.requirements).map(([id, text]) => `Requirement ${id}: ${oneLine(text)}`)),
    ...(since ? [changesText(sprint, since.plan)] : plan.tasks.map((task) => taskScope(sprint, task))),
    ...groundsText(plan, since?.plan),
    decision && `Closing will commit the debate's record as ${decision.file}.`,
    isDeepStrictEqual(since?.terms, settings.terms)
      ? 'The commands and rules are unchanged.'
      : termsText(settings.terms),
    outlookText(sprint, project.account(settings.terms)),
    ...settings.warnings.map((warning) => `Warning: ${warning}`),
    ...findingLines((sprint.warnings ?? []).filter(({ task }) => !since || task === undefined || shown.has(task))),
    critiqueLine(sprint),
  );
}
