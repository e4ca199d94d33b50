// What a person does about findings: a task in this sprint, an issue in the backlog, or nothing.

import { isSeq } from 'yaml';
import { isSourceFile, isTestFile } from '../files/kinds.ts';
import { placeOf } from '../gates/findings.ts';
import { identity } from '../git/repository.ts';
import { checkPlan } from '../plan/check.ts';
import { editFrontMatter } from '../plan/front-matter.ts';
import { NO_COMMAND } from '../plan/plan.ts';
import { Scope } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { filesOf } from '../sprint/approval.ts';
import type { Event } from '../sprint/events.ts';
import { isMerged, type Sprint } from '../sprint/state.ts';
import { clip, lines, listed, oneLine, paragraphs } from '../text.ts';
import { isOwned, withOwned } from '../trackers/formats/owned-text.ts';
import { openTracker } from '../trackers/open.ts';
import { collect } from '../trackers/tracker.ts';
import { findingLines } from '../views/forecast.ts';
import { openFindings, type ReviewFinding } from './findings.ts';

/** The findings that the first words name, and the words that are left. */
export function chosen(sprint: Sprint, words: readonly string[]): { findings: ReviewFinding[]; rest: string } {
  const [, named = '', rest = ''] = /^((?:[FG]\d+(?:[\s,]+|$))*)(.*)$/is.exec(words.join(' ').trim()) ?? [];
  const open = openFindings(sprint);
  const ids = new Set(named.toUpperCase().match(/[FG]\d+/g));
  const findings = [...ids].map((id) => {
    const found = open.find((each) => each.id === id);
    if (found) return found;
    throw new Refusal(
      `No finding ${id} is open. Those that are: ${
        listed(
          open.map((each) => each.id),
          50,
        ) || 'none'
      }.`,
    );
  });
  return { findings, rest };
}

const titleOf = ({ title, problem }: ReviewFinding): string =>
  clip(oneLine(title ?? problem.split(/(?<=\.) (?=[A-Z])/)[0] ?? '').replace(/\.$/, ''), 100);

const story = (found: ReviewFinding): string =>
  paragraphs(
    `The review found, at ${placeOf(found)} (${found.severity}, ${found.rule}): ${found.problem}`,
    found.remedy,
  );

/** Where the finding does not say what else must change, the task that wrote the file knows: its tests, or its source. */
function filesFor(sprint: Sprint, { file, files }: ReviewFinding): string[] {
  const authors = sprint.plan.tasks.filter(
    (task) => isMerged(sprint, task.id) && !task.merges && new Scope(filesOf(sprint, task)).contains(file),
  );
  const beside = authors
    .flatMap((task) => filesOf(sprint, task))
    .filter((each) => isTestFile(file) || isTestFile(each));
  return [...new Set([file, ...(files ?? beside)])];
}

function taskFor(sprint: Sprint, found: ReviewFinding, taken: Set<string>): { id: string } {
  const name = `mend-${found.id.toLowerCase()}`;
  let id = name;
  for (let count = 2; taken.has(id); count++) id = `${name}-${count}`;
  taken.add(id);
  const files = filesFor(sprint, found);
  const canBeTested = found.id.startsWith('F') && isSourceFile(found.file) && files.some(isTestFile);
  const { check = (canBeTested && sprint.approval?.terms.test) || NO_COMMAND, requirement = '' } = found;
  // A test or a structure that is mended changes no behaviour, so its check cannot be expected to fail before.
  const type = isTestFile(found.file) ? 'test' : found.rule === 'architecture' ? 'refactor' : 'fix';
  const covers = Object.hasOwn(sprint.plan.requirements, requirement) && { covers: [requirement] };
  const task = {
    id,
    title: titleOf(found),
    type,
    size: 'M',
    files,
    ...covers,
    do: story(found),
    check,
  };
  return task;
}

/** Adds a task for each to the plan, where it waits for approval like any other. */
export async function makeTasks(project: Project, sprint: Sprint, findings: readonly ReviewFinding[]): Promise<void> {
  const decide = (): Event[] => {
    const open = new Map(openFindings(sprint).map((found) => [found.key, found]));
    const busy = findings.find(({ key }) => !open.has(key) || open.get(key)?.awaits);
    if (busy) throw new Refusal(`${busy.id} has a task already. See \`/sprint-status\`.`);
    const taken = new Set(sprint.progress.keys());
    const made = findings.map((found) => ({ key: found.key, task: taskFor(sprint, found, taken) }));
    const source = editFrontMatter(sprint.source, (document) => {
      const tasks = document.get('tasks');
      if (!isSeq(tasks)) document.set('tasks', document.createNode([tasks]));
      for (const { task } of made) document.addIn(['tasks'], document.createNode(task));
    });
    const checked = checkPlan(source);
    if (!checked.plan)
      throw new Refusal(lines('No task was made. Add it with `/sprint-plan`.', ...findingLines(checked.findings)));
    const added = checked.plan.tasks.slice(-made.length);
    return [
      { type: 'plan-submitted', plan: { ...sprint.plan, tasks: [...sprint.plan.tasks, ...added] }, source },
      ...made.map(
        ({ key, task }): Event => ({ type: 'finding-settled', key, settlement: { as: 'task', task: task.id } }),
      ),
    ];
  };
  await project.lock('sprint', () => project.record(sprint, decide), project.signal);
}

/** Returns the issues' numbers. One whose reply was lost is found again among the newest. */
export async function makeIssues(
  project: Project,
  sprint: Sprint,
  findings: readonly ReviewFinding[],
): Promise<number[]> {
  const tracker = await openTracker(project);
  await tracker.requireWriteAccess();
  const recent = await collect(tracker.issues({ state: 'open' }), 100);
  const numbers: number[] = [];
  for (const found of findings) {
    const owner = `${sprint.key}/finding-${found.key}`;
    const body = withOwned('', owner, paragraphs(story(found), `From sprint ${sprint.number}: ${sprint.plan.title}`));
    const { number: issue } =
      recent.find((each) => isOwned(each.body, owner)) ??
      (await tracker.createIssue({ title: titleOf(found), body, labels: [] }));
    await project.record(sprint, [{ type: 'finding-settled', key: found.key, settlement: { as: 'issue', issue } }]);
    numbers.push(issue);
  }
  return numbers;
}

export async function dismiss(
  project: Project,
  sprint: Sprint,
  findings: readonly ReviewFinding[],
  reason: string,
): Promise<void> {
  const grave = findings.find(({ severity }) => severity === 'critical');
  if (grave && !reason)
    throw new Misuse(
      `${grave.id} is critical, so say why it does not hold: \`/sprint-review dismiss ${grave.id} REASON\`.`,
    );
  const settlement = { as: 'dismissed', by: await identity(project.repo), reason } as const;
  await project.record(
    sprint,
    findings.map(({ key }) => ({ type: 'finding-settled', key, settlement })),
  );
}
