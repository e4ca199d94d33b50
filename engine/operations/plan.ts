import { MAX_INPUT_BYTES } from '../input/encoding.ts';
import { objectOf } from '../input/schema.ts';
import { assessPlan } from '../plan/assess.ts';
import { checkPlan } from '../plan/check.ts';
import { importPlan, isImportable } from '../plan/import.ts';
import type { Finding } from '../plan/plan.ts';
import { Refusal } from '../refusal.ts';
import { approve as approveSprint } from '../sprint/approve.ts';
import { nextStep } from '../sprint/lifecycle.ts';
import { admitPlan, submitPlan } from '../sprint/submit.ts';
import { counted, lines, oneLine } from '../text.ts';
import { backlogText, mirror } from '../trackers/mirror/mirror.ts';
import { trackerConfig } from '../trackers/open.ts';
import { remoteDrift } from '../trackers/setup.ts';
import { findingLines, forecastText, mermaid } from '../views/forecast.ts';
import { outdatedApproval, scopeText } from '../views/scope.ts';
import { statusData } from '../views/status.ts';
import { BUDGET, setBudget } from './budget.ts';
import { type Call, define, flag, type Outcome } from './operation.ts';

const PLAN = { plan: { type: 'string', description: 'Markdown with YAML front matter' } } as const;

/** A plan of another tool's is read as Paceline's own. */
function asOurs(text: string): { source: string; notes: Finding[] } {
  if (Buffer.byteLength(text) > MAX_INPUT_BYTES || !isImportable(text)) return { source: text, notes: [] };
  const { source, warnings } = importPlan(text);
  const message = 'This plan was imported. Lines are those of what `paceline plan import` prints.';
  const notes = warnings.map((each): Finding => ({ rule: 'import', severity: 'warning', message: each }));
  return { source, notes: [{ rule: 'import', severity: 'note', message }, ...notes] };
}

function refused(findings: Finding[]): Outcome {
  const text = lines(
    ...findingLines(findings),
    `The plan has ${counted(findings.filter(({ severity }) => severity === 'error').length, 'error')}. Mend it and try again.`,
  );
  return { ok: false, text, data: { findings, batches: [] } };
}

export const planCheck = define<{ plan: string; mermaid?: boolean }>({
  name: 'plan_check',
  description: 'Check a plan without submitting it',
  input: objectOf({ ...PLAN, mermaid: flag('Draw it') }, ['plan']),
  positionals: ['plan'],
  mirrors: false,
  async run(call, input) {
    const { source, notes } = asOurs(input.plan);
    const assessed = await assessPlan(source, () => call.project().catch(() => undefined));
    const findings = [...notes, ...assessed.findings];
    if (!assessed.plan) return refused(findings);
    const { plan, forecast } = assessed;
    const { batches, criticalPath: critical_path, parallelism } = forecast;
    const data = { findings, batches, critical_path, parallelism };
    if (input.mermaid) {
      const diagram = mermaid(plan, forecast);
      const comments = findingLines(findings).map((line) => `  %% ${oneLine(line).replaceAll('%%', '% %')}`);
      return { ok: true, text: lines(diagram, ...comments), data: { ...data, mermaid: diagram } };
    }
    const text = lines(
      ...findingLines(findings),
      `The plan is valid: ${counted(plan.tasks.length, 'task')}. Those on one line can run side by side.`,
      forecastText(forecast),
    );
    return { ok: true, text, data };
  },
});

export const planImport = define<{ plan: string }>({
  name: 'plan_import',
  description: "Print a .claude/plans/*-plan.md file as a plan of Paceline's",
  input: objectOf(PLAN, ['plan']),
  positionals: ['plan'],
  async run(_, input) {
    const { source, notes } = asOurs(input.plan);
    if (notes.length === 0) {
      const why = checkPlan(source).plan
        ? "is in Paceline's format already"
        : 'has no "## Implementation Plan" with a "### path [edit]" for each file';
      throw new Refusal(
        `This file ${why}. Give any other document to the planner, with /sprint-plan FILE in Claude Code.`,
      );
    }
    const warnings = notes.slice(1).map(({ message }) => message);
    const comments = warnings.map((warning) => `# Warning: ${oneLine(warning)}\n`).join('');
    return { ok: true, text: source.replace('---\n', () => `---\n${comments}`), data: { plan: source, warnings } };
  },
});

export const planSubmit = define<{ plan: string }>({
  name: 'plan_submit',
  description: "Check a plan, then open a sprint with it or replace the open sprint's plan",
  input: objectOf(PLAN, ['plan']),
  positionals: ['plan'],
  async run(call, input) {
    const { source, notes } = asOurs(input.plan);
    const project = await call.project().catch((error) => {
      if (checkPlan(source).plan) throw error;
    });
    const { plan, findings: found } = project ? await admitPlan(project, source) : checkPlan(source);
    const warnings = [...notes, ...found];
    if (!plan || !project) return refused(warnings);
    const late = await submitPlan(project, plan, source, { warnings });
    await mirror(project, 5);
    const standing = project.standing(project.sprint());
    const { sprint } = standing;
    const text = lines(
      `Submitted the plan of sprint ${sprint.number}: ${sprint.plan.title}`,
      scopeText(project, sprint),
      ...findingLines(late),
      await backlogText(project),
      await remoteDrift(project, trackerConfig(project)),
      `Next: ${nextStep(standing)}`,
    );
    return { ok: true, text, data: { findings: [...warnings, ...late], ...statusData(project, standing) } };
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

export async function approval(call: Call, acceptBaseline = false): Promise<string> {
  const project = await call.project();
  const since = outdatedApproval(project.sprint(), project.settings(project.sprint()));
  const sprint = await approveSprint(project, acceptBaseline);
  return lines(
    `${sprint.approval?.by} approved sprint ${sprint.number}: ${sprint.plan.title}`,
    scopeText(project, sprint, since),
    sprint.approval?.acceptBaseline &&
      `The sprint may start although ${sprint.target} fails. Of its tests, only new failures will count.`,
  );
}

export const approve = define<{ 'accept-baseline'?: boolean; budget?: number }>({
  name: 'approve',
  mirrors: 3,
  description: 'Approve the plan and its commands, exactly as they stand',
  input: objectOf({ 'accept-baseline': flag("Let the sprint start although the target's tests fail"), budget: BUDGET }),
  personOnly: () => 'approve a plan',
  async run(call, input) {
    const project = await call.project();
    const sprint = project.sprint();
    await setBudget(project, input.budget);
    const recorded = await approval(call, input['accept-baseline']);
    const standing = project.standing(sprint);
    return {
      ok: true,
      text: lines(recorded, `Next: ${nextStep(standing)}`),
      data: { ...statusData(project, standing), recorded },
    };
  },
});
