import { sarif } from '../gates/sarif.ts';
import { objectOf } from '../input/schema.ts';
import type { Project } from '../project.ts';
import { Misuse } from '../refusal.ts';
import { openFindings, verdictOf } from '../review/findings.ts';
import { awaitsReader } from '../review/reader.ts';
import { chosen, dismiss, makeIssues, makeTasks } from '../review/settle.ts';
import { mergedChecks, requireApproval } from '../sprint/approval.ts';
import { guardedClass } from '../sprint/close.ts';
import { isReaderLate, mergeStep, nextStep } from '../sprint/lifecycle.ts';
import { strayCommits } from '../sprint/proof.ts';
import { reviewSprint } from '../sprint/review.ts';
import type { Sprint } from '../sprint/state.ts';
import { clip, counted, lines, listed } from '../text.ts';
import { baselineText } from '../verify/baseline.ts';
import { findingLine, reviewText } from '../views/review.ts';
import { scopeText } from '../views/scope.ts';
import { statusData } from '../views/status.ts';
import { type Call, define, FORCE, flag, type Outcome } from './operation.ts';

const ACTIONS = ['fix', 'backlog', 'dismiss'] as const;
type Action = (typeof ACTIONS)[number];

async function next(project: Project, sprint: Sprint): Promise<string> {
  const isClear = sprint.review && !isReaderLate(sprint) && verdictOf(sprint) !== 'blocked' && !sprint.tracker;
  const guarded = isClear && (await guardedClass(project, sprint));
  return guarded ? mergeStep(sprint, guarded) : nextStep(project.standing(sprint));
}

async function verify(call: Call, force: boolean): Promise<Outcome> {
  const project = await call.project();
  // Only a typed slash command has a session, and a model to start the reviewer.
  const sprint = await reviewSprint(project, force, call.session !== undefined);
  const isRead = call.session !== undefined && awaitsReader(sprint);
  const failure = sprint.review?.failure;
  const { build, test } = requireApproval(sprint).terms;
  const ran = [
    ...(build ? ['the build'] : []),
    counted(mergedChecks(sprint).length, 'task check'),
    ...(test ? [`the repository's tests${sprint.suite?.known ? ', but for the accepted failures' : ''}`] : []),
  ];
  const strays = await strayCommits(project.repo, sprint);
  const text = lines(
    `The verification of ${sprint.branch} ${failure ? 'failed' : `passed: ${listed(ran)}, on a clean checkout`}.`,
    sprint.suite?.known && `Accepted baseline: ${baselineText(sprint.suite)}`,
    isRead ? lines(...openFindings(sprint).slice(0, 40).map(findingLine)) : reviewText(sprint),
    strays.length > 0 &&
      lines('Warning: these commits on it belong to no task, and were held to no scope:', ...strays.slice(0, 20)),
    `To read it: git diff ${sprint.target}...${sprint.branch}`,
    `Next: ${isRead ? 'The reviewer reads the code now.' : await next(project, sprint)}`,
  );
  const data = { ...statusData(project, project.standing(sprint)), failure: failure ?? null };
  return { ok: verdictOf(sprint) !== 'blocked', text, data };
}

async function act(project: Project, sprint: Sprint, action: Action, words: string[]): Promise<string> {
  const { findings, rest } = chosen(sprint, words);
  if (action === 'fix' && words.length === 0)
    findings.push(...openFindings(sprint).filter(({ severity, awaits }) => severity === 'critical' && !awaits));
  if (rest && action !== 'dismiss') throw new Misuse(`"${clip(rest, 40)}" is not a finding's id, such as F1 or G2.`);
  if (findings.length === 0) throw new Misuse(`Name the findings, as in \`/sprint-review ${action} F1 G2\`.`);
  const ids = listed(
    findings.map(({ id }) => id),
    100,
  );
  if (action === 'fix') {
    await makeTasks(project, sprint, findings);
    return lines(`Made a task for ${ids}.`, scopeText(project, sprint));
  }
  if (action === 'backlog') {
    const issues = await makeIssues(project, sprint, findings);
    return lines(
      `Filed ${ids} as ${listed(
        issues.map((issue) => `issue ${issue}`),
        100,
      )}.`,
      reviewText(sprint),
    );
  }
  await dismiss(project, sprint, findings, rest);
  return lines(`Dismissed ${ids}.`, reviewText(sprint));
}

/** Unlike `gates` on the branch, this knows the approved config and what the plan declared. */
async function verifyAsSarif(call: Call, force: boolean): Promise<Outcome> {
  const { ok, data } = await verify(call, force);
  const log = sarif((await call.project()).sprint().review?.findings ?? []);
  return { ok, text: JSON.stringify(log, null, 2), data: { ...data, sarif: log } };
}

export const review = define<{ action?: Action; findings?: string[]; force?: boolean; sarif?: boolean }>({
  name: 'review',
  mirrors: 3,
  description: 'Verify and gate the whole sprint, or settle findings: fix ID..., backlog ID..., dismiss ID... REASON',
  input: objectOf({
    action: { type: 'string', enum: ACTIONS },
    findings: { type: 'array', items: { type: 'string' } },
    force: FORCE,
    sarif: flag("Print the gates' findings as SARIF 2.1.0"),
  }),
  positionals: ['action', 'findings'],
  personOnly: ({ force, action }) =>
    (force && 'force a command') || (action && action !== 'fix' && 'set a finding aside'),
  async run(call, { action, findings = [], force = false, sarif: asSarif }) {
    if (!action) return asSarif ? verifyAsSarif(call, force) : verify(call, force);
    if (asSarif) throw new Misuse(`Give ${action} or --sarif, not both.`);
    const project = await call.project();
    const sprint = project.sprint();
    const text = lines(await act(project, sprint, action, findings), `Next: ${await next(project, sprint)}`);
    return { ok: true, text, data: statusData(project, project.standing(sprint)) };
  },
});
