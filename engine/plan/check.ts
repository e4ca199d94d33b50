import { MAX_INPUT_BYTES } from '../input/encoding.ts';
import { lenientCheck, type Violation } from '../input/schema.ts';
import { clip, oneLine } from '../text.ts';
import { parseFrontMatter } from './front-matter.ts';
import { type Finding, groundsOf, MAX_TASKS, NO_COMMAND, PLAN_SCHEMA, type Plan, type Task } from './plan.ts';
import { type Flaw, planFlaws } from './rules.ts';
import { normalizePattern } from './scope.ts';

export interface CheckedPlan {
  /** Present when no finding is an error. */
  plan?: Plan;
  findings: Finding[];
  /** With `plan`: turns what others find in it into warnings that name their task and line. */
  warn?(flaws: readonly Flaw[]): Finding[];
}

type Fields = Record<string, unknown>;

const MAX_FINDINGS = 50;
/** For each rule, so that one kind does not hide the rest. */
const MAX_WARNINGS = 20;
const checkSchema = lenientCheck(PLAN_SCHEMA);
const isFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

function errorAt(rule: string, line: number, problem: string, task?: string): Finding {
  const place = task === undefined ? `Line ${line}` : `Line ${line}, task ${task}`;
  return { rule, severity: 'error', message: `${place}: ${problem}`, task, line };
}

function pastLimit(limit: string): CheckedPlan {
  return { findings: [errorAt('limit', 1, `the plan is past the limit of ${limit}. Split it into several sprints.`)] };
}

/** Letter case carries no meaning in a size or a type, nor does the # of an issue. */
function settleSpelling(task: unknown): void {
  if (!isFields(task)) return;
  if (typeof task.size === 'string') task.size = task.size.toUpperCase();
  if (typeof task.type === 'string') task.type = task.type.toLowerCase();
  if (typeof task.agent === 'string') task.agent = task.agent.toLowerCase();
  if (typeof task.issue === 'string') task.issue = task.issue.replace(/^#/, '');
}

function schemaFlaw({ path, keyword, message }: Violation, task: unknown): Flaw {
  if (path[2] === 'size' && isFields(task) && /^X*L$/.test(String(task.size))) {
    return { rule: 'too-large', path, message: `size ${task.size} is too large. Split it into tasks of XS, S or M.` };
  }
  return { rule: keyword === 'additionalProperties' ? 'unknown-key' : 'schema', path, message };
}

/** Fixed key order and one spelling for each value, so that equal plans have equal digests. */
function canonical(task: Task): Task {
  return {
    id: task.id.normalize('NFC'),
    title: oneLine(task.title),
    type: task.type,
    size: task.size,
    files: task.files.map(normalizePattern),
    after: [...new Set(task.after.map((id) => id.normalize('NFC')))],
    covers: task.covers,
    do: task.do,
    accept: task.accept.map(oneLine),
    check: task.check.toLowerCase() === NO_COMMAND ? NO_COMMAND : task.check,
    ...(task.issue !== undefined && { issue: task.issue }),
    ...(task.defer && !/^(false|no)$/i.test(task.defer) && { defer: oneLine(task.defer) }),
    ...(task.agent && { agent: task.agent }),
    ...(task.model && { model: task.model }),
    ...(task.intends?.length && { intends: [...new Set(task.intends.map((gate) => gate.toLowerCase()))] }),
  };
}

/** Reads a plan's text and says all that is wrong with it. */
export function checkPlan(source: string): CheckedPlan {
  if (Buffer.byteLength(source) > MAX_INPUT_BYTES) return pastLimit('2 MB');
  const parsed = parseFrontMatter(source);
  if ('problem' in parsed) return { findings: [errorAt('syntax', parsed.line, parsed.problem)] };

  const { value, lineOf, body } = parsed;
  const tasks: unknown[] = isFields(value) && Array.isArray(value.tasks) ? value.tasks : [];
  if (tasks.length > MAX_TASKS) return pastLimit('2,000 tasks');
  tasks.forEach(settleSpelling);

  const report = (flaws: Iterable<Flaw>): Finding[] => {
    const findings: Finding[] = [];
    for (const { rule, path, message } of flaws) {
      const task = path[0] === 'tasks' ? tasks[Number(path[1])] : undefined;
      const id = isFields(task) && typeof task.id === 'string' ? clip(task.id, 64) : undefined;
      if (findings.push(errorAt(rule, lineOf(path), message, id)) === MAX_FINDINGS) break;
    }
    return findings;
  };

  const violations = checkSchema(value);
  if (violations.length > 0) {
    return { findings: report(violations.map((found) => schemaFlaw(found, tasks[Number(found.path[1])]))) };
  }
  const fields = value as Omit<Plan, 'notes'>;
  const plan: Plan = {
    title: oneLine(fields.title),
    requirements: fields.requirements,
    ...(fields.milestone !== undefined && { milestone: fields.milestone }),
    ...Object.fromEntries(groundsOf(fields).map(({ key, items }) => [key, items.map(oneLine)])),
    tasks: fields.tasks.map(canonical),
    notes: body,
  };
  const findings = report(planFlaws(plan));
  const warn = (flaws: readonly Flaw[]): Finding[] =>
    [...new Set(flaws.map(({ rule }) => rule))].flatMap((rule) => {
      const own = flaws.filter((flaw) => flaw.rule === rule);
      const shown = report(own.slice(0, MAX_WARNINGS)).map((found): Finding => ({ ...found, severity: 'warning' }));
      const more: Finding = { rule, severity: 'note', message: `${own.length - shown.length} more like these.` };
      return own.length > shown.length ? [...shown, more] : shown;
    });
  return findings.length > 0 ? { findings } : { plan, findings, warn };
}
