// What a report says, and in which order.

import { dollarText } from '../figures.ts';
import { placeOf } from '../gates/findings.ts';
import { counted } from '../text.ts';
import { settlementText } from '../views/review.ts';
import { approvalsSection } from './approval-section.ts';
import {
  type Block,
  type Document,
  type Line,
  line,
  numbers,
  section,
  type Tile,
  type Tone,
  table,
  text,
} from './document.ts';
import { GENERATOR, type History, type Report, type SprintRecord } from './model.ts';
import { attemptsSection, costSection, overviewSection } from './task-sections.ts';
import { amount, badge, codes, failureBlocks, moment, percent } from './wording.ts';

const NONE = text({ aside: 'None.' });
const VERDICTS = { ready: 'ready to land', 'needs-attention': 'needs attention', blocked: 'blocked' };

const taskName = (task: string | null): Line => (task === null ? '' : { code: task });
const bar = (share: number, tone: Tone): Line => ({ bar: share > 0 ? [{ from: 0, to: share, tone }] : [] });

function tilesOf({ tasks, interventions }: Report, { firstAttempts, spend, seconds, real }: SprintRecord): Tile[] {
  const planned = tasks.filter(({ state }) => state !== 'dropped');
  const attempts = tasks.reduce((total, task) => total + task.attempts.length, 0);
  const known = spend.dollars === null && spend.atLeast !== null ? `at least ${dollarText(spend.atLeast)}, ` : '';
  return [
    {
      label: 'Merged',
      value: `${planned.filter(({ state }) => state === 'merged').length} of ${planned.length}`,
      note: `${counted(attempts, 'attempt')}, ${counted(interventions.length, 'intervention')}`,
    },
    {
      label: 'At the first attempt',
      value: percent(firstAttempts),
      note: `${firstAttempts.merged} of ${firstAttempts.judged} judged`,
    },
    {
      label: 'Spent',
      value: amount('dollars', spend.dollars),
      note: `${known}${spend.budget === null ? 'no budget for the sprint' : `budget ${dollarText(spend.budget)}`}`,
    },
    {
      label: 'Time',
      value: seconds === null ? 'not started' : amount('seconds', seconds),
      note: real.seconds === null ? 'no work yet' : `${amount('seconds', real.seconds)} of work on tasks`,
    },
  ];
}

function eventSections({ interventions, denials, conflicts }: Report): Block[] {
  const steered = interventions.map(({ at, task, action, by, detail }) => [
    moment(at),
    taskName(task),
    action,
    by ?? '',
    detail ?? '',
  ]);
  const denied = denials.map(({ at, task, role, tool, action, rule, reason }) => [
    moment(at),
    task === null ? role : { code: task },
    line(`${tool} `, badge(action === 'block' ? 'denied' : 'warned')),
    { code: rule },
    reason,
  ]);
  const collided = conflicts.map(({ at, task, files }) => [moment(at), { code: task }, codes(files)]);
  return [
    section('Interventions', [table(['When', 'Task', 'Action', 'By', 'Detail'], steered) ?? NONE]),
    section("The guard's denials", [table(['When', 'Who', 'Call', 'Rule', 'Reason'], denied) ?? NONE]),
    section('Conflicts', [table(['When', 'Task', 'Files'], collided) ?? NONE]),
  ];
}

function reviewSection({ review }: Report): Block {
  if (!review) return section('Review and findings', [text('There has been no review since the last change.')]);
  const { verdict, summary, failure, findings } = review;
  const reader = summary === null ? ' No reviewer has read the code.' : ` The reviewer said: ${summary}`;
  const rows = findings.map((found) => [
    found.id,
    badge(found.severity),
    { code: placeOf(found) },
    line(`${found.rule}: ${found.message} `, found.remedy && { aside: found.remedy }),
    found.settled ? settlementText(found.settled) : 'open',
  ]);
  return section('Review and findings', [
    verdict
      ? text('Verdict: ', badge(VERDICTS[verdict]), '.', reader)
      : text('The sprint has changed since its last review.'),
    ...(failure ? failureBlocks('The review failed', failure) : []),
    table(['Id', 'Severity', 'Place', 'Finding', 'State'], rows),
  ]);
}

function historySection({ sprints, firstAttempts, failures, conflicts }: History): Block {
  const { judged, merged } = firstAttempts;
  const share = (count: number, [most]: { count: number }[]): number => count / (most?.count ?? count);
  const rows = sprints.map((each) => [
    `${each.number}: ${each.title}`,
    badge(each.state),
    `${each.merged} of ${each.tasks}`,
    percent(each.firstAttempts),
    bar(each.firstAttempts.rate ?? 0, 'good'),
  ]);
  return section('Across sprints', [
    text(
      judged > 0
        ? `${merged} of ${counted(judged, 'task')} merged at the first attempt: ${percent(firstAttempts)}.`
        : 'No work has been judged yet.',
    ),
    table(['Sprint', 'State', ...numbers('Merged', 'First attempt'), ''], rows),
    table(
      ['Commonest failures', 'The latest', ...numbers('Times'), ''],
      failures.map(({ kind, latest, count }) => [kind, latest, String(count), bar(share(count, failures), 'bad')]),
    ),
    table(
      ['Files that conflict most', ...numbers('Times'), ''],
      conflicts.map(({ file, count }) => [{ code: file }, String(count), bar(share(count, conflicts), 'warn')]),
    ),
  ]);
}

export function outline(report: Report, sprint: SprintRecord): Document {
  const { number, title, state, branch, target, openedAt, endedAt } = sprint;
  return {
    label: `Sprint ${number} report`,
    title,
    lead: line(
      badge(state),
      ' ',
      { code: branch },
      ' for ',
      { code: target },
      `, opened ${moment(openedAt)}`,
      endedAt && `, ended ${moment(endedAt)}`,
    ),
    blocks: [
      { kind: 'tiles', tiles: tilesOf(report, sprint) },
      overviewSection(report),
      costSection(report, sprint),
      approvalsSection(report),
      attemptsSection(report),
      ...eventSections(report),
      reviewSection(report),
      historySection(report.history),
    ],
    footer: `Made by ${GENERATOR} on ${moment(report.generatedAt)}. All times are UTC.`,
  };
}
