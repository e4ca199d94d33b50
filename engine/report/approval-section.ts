// The part of the document that says who approved what.
import type { Budget } from '../config/money.ts';
import { dollarText } from '../figures.ts';
import { counted, listed } from '../text.ts';
import { type Block, type Line, line, section, table, text } from './document.ts';
import type { ApprovalRecord, Change, Report } from './model.ts';
import { codes, moment } from './wording.ts';

function budgetText({ sprint, task, roles = {} }: Budget): string {
  const caps: [string, number | undefined][] = [
    ['the sprint', sprint],
    ['each task', task],
    ...Object.entries(roles).map(([role, cap]): [string, number] => [`the ${role} role`, cap]),
  ];
  return listed(caps.flatMap(([name, cap]) => (cap === undefined ? [] : [`${dollarText(cap)} for ${name}`]))) || 'none';
}

function valueLine(value: unknown): Line {
  if (value === null) return '';
  if (Array.isArray(value)) return codes(value.map(String));
  return typeof value === 'object' ? { code: JSON.stringify(value) } : String(value);
}

function changeRow({ task, change, key, from, to }: Change): Line[] {
  const shown = (value: unknown): Line => (key === 'budget' && value ? budgetText(value as Budget) : valueLine(value));
  return [task === null ? 'The sprint' : { code: task }, key ?? change, shown(from), shown(to)];
}

function approvalSection({ at, by, tasks, commands, budget, acceptBaseline, changes }: ApprovalRecord): Block {
  const touched = new Set(changes?.map(({ task }) => task));
  const shown = tasks.filter(({ id }) => !changes || touched.has(id));
  const commandSpans = Object.entries(commands).flatMap(([step, code]) =>
    line(` ${step[0]?.toUpperCase()}${step.slice(1)}: `, code ? { code } : 'none', '.'),
  );
  return section(line(`${by} `, { aside: moment(at) }), [
    text(
      `Approved ${counted(tasks.length, 'task')}. Budget: ${budgetText(budget)}.`,
      ...commandSpans,
      acceptBaseline && ' Tests that failed before the sprint were accepted.',
    ),
    changes?.length === 0 && text('Nothing had changed since the approval before.'),
    table(['Changed', 'What', 'From', 'To'], changes?.map(changeRow) ?? []),
    table(
      ['Task', 'Title', 'Files', 'Check'],
      shown.map(({ id, title, files, check }) => [{ code: id }, title, codes(files), { code: check }]),
    ),
  ]);
}

export const approvalsSection = ({ approvals }: Report): Block =>
  section(
    'Approvals',
    approvals.length > 0 ? approvals.map(approvalSection) : [text('Nobody has approved this sprint.')],
  );
