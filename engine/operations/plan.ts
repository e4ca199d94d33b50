import { loadConfig } from '../config/load.ts';
import { resolveTerms } from '../config/terms.ts';
import { recentSubjects } from '../git/trees.ts';
import { objectOf } from '../input/schema.ts';
import { checkPlan } from '../plan/check.ts';
import { batches } from '../plan/graph.ts';
import type { Finding, Plan } from '../plan/plan.ts';
import { scopeText } from '../report/scope.ts';
import { statusData, statusText } from '../report/status.ts';
import { approve as approveSprint } from '../sprint/approve.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { startingPoint, submitPlan } from '../sprint/submit.ts';
import { counted, lines, paragraphs } from '../text.ts';
import { usesBacklog, withBacklog } from '../trackers/backlog.ts';
import { backlogText, mirror } from '../trackers/mirror/mirror.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { remoteDrift } from '../trackers/setup.ts';
import { type Call, define, flag, type Outcome } from './operation.ts';

const PLAN = objectOf({ plan: { type: 'string', description: 'Markdown with YAML front matter' } }, ['plan']);

const findingLines = (findings: Finding[]): string[] =>
  findings.map(({ severity, rule, message }) => `${severity} (${rule}) ${message}`);

function refused(findings: Finding[]): Outcome {
  const text = lines(
    ...findingLines(findings),
    `The plan has ${counted(findings.filter(({ severity }) => severity === 'error').length, 'error')}. Mend it and try again.`,
  );
  return { ok: false, text, data: { findings, batches: [] } };
}

export const planCheck = define<{ plan: string }>({
  name: 'plan_check',
  description: 'Check a plan without submitting it',
  input: PLAN,
  positionals: ['plan'],
  async run(_, input) {
    const { plan, findings } = checkPlan(input.plan);
    if (!plan) return refused(findings);
    const groups = batches(plan.tasks);
    const text = lines(
      `The plan is valid: ${counted(plan.tasks.length, 'task')}. Those on one line can run side by side.`,
      ...groups.map((ids, index) => `${index + 1}. ${ids.join(', ')}`),
    );
    return { ok: true, text, data: { findings, batches: groups } };
  },
});

export const planSubmit = define<{ plan: string }>({
  name: 'plan_submit',
  description: "Check a plan, then open a sprint with it or replace the open sprint's plan",
  input: PLAN,
  positionals: ['plan'],
  async run(call, input) {
    const checked = checkPlan(input.plan);
    if (!checked.plan) return refused(checked.findings);
    const project = await call.project();
    const { plan, findings }: { plan: Plan; findings: Finding[] } = usesBacklog(checked.plan)
      ? await withBacklog(await openTracker(project), checked.plan, project.findSprint())
      : { plan: checked.plan, findings: [] };
    if (findings.some(({ severity }) => severity === 'error')) return refused(findings);
    findings.push(...(await submitPlan(project, plan, input.plan)));
    await mirror(project, 5);
    const standing = project.standing(project.sprint());
    const { sprint } = standing;
    const text = lines(
      `Submitted the plan of sprint ${sprint.number}: ${sprint.plan.title}`,
      scopeText(sprint, project.settings(sprint)),
      ...findingLines(findings),
      await backlogText(project),
      await remoteDrift(project, trackerConfig(project)),
      `Next: ${nextStep(standing)}`,
    );
    return { ok: true, text, data: { findings, ...statusData(standing) } };
  },
});

export const planShow = define<Record<string, never>>({
  name: 'plan_show',
  description: "Show the open sprint's plan, as it was submitted",
  input: objectOf({}),
  async run(call) {
    const { source } = (await call.project()).sprint();
    return { ok: true, text: source, data: { plan: source } };
  },
});

export const planContext = define<Record<string, never>>({
  name: 'plan_context',
  description: 'Make sure that a sprint can be planned here, and say what a planner needs to know',
  input: objectOf({}),
  async run(call) {
    const project = await call.project();
    const sprint = project.findSprint();
    if (sprint)
      return {
        ok: true,
        text: paragraphs('A sprint is open, and a new plan replaces its plan.', statusText(project.standing(sprint))),
      };
    const { target, base, detected } = await startingPoint(project);
    const { setup, build, test } = resolveTerms(loadConfig(project.repo.checkout).config, detected);
    const commands = `Set-up command: ${setup ?? 'none'}. Build command: ${build ?? 'none'}. Test command: ${test ?? 'none found'}.`;
    const subjects = await recentSubjects(project.repo, base);
    return {
      ok: true,
      text: lines(
        `No sprint is open. A new one starts from the last commit of ${target}.`,
        commands,
        `Recent commit subjects: ${JSON.stringify(subjects)}`,
      ),
    };
  },
});

export async function approval(call: Call, acceptBaseline = false): Promise<string> {
  const project = await call.project();
  const sprint = await approveSprint(project, acceptBaseline);
  return lines(
    `${sprint.approval?.by} approved sprint ${sprint.number}: ${sprint.plan.title}`,
    scopeText(sprint, project.settings(sprint)),
    sprint.approval?.acceptBaseline &&
      `The sprint may start although ${sprint.target} fails. Every merge must still pass.`,
  );
}

export const approve = define<{ 'accept-baseline'?: boolean }>({
  name: 'approve',
  mirrors: 3,
  description: 'Approve the plan and its commands, exactly as they stand',
  input: objectOf({ 'accept-baseline': flag("Let the sprint start although the target's tests fail") }),
  personOnly: () => 'approve a plan',
  async run(call, input) {
    const recorded = await approval(call, input['accept-baseline']);
    const project = await call.project();
    const standing = project.standing(project.sprint());
    return {
      ok: true,
      text: lines(recorded, `Next: ${nextStep(standing)}`),
      data: { ...statusData(standing), recorded },
    };
  },
});
