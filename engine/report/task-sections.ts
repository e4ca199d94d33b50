// The parts of the document that tell of tasks.
import { placeOf } from '../gates/findings.ts';
import type { Run } from '../verify/evidence.ts';
import { type Block, type Line, line, numbers, type Span, section, table, text } from './document.ts';
import type { AttemptRecord, Figures, Report, SprintRecord, TaskRecord } from './model.ts';
import { badge, failureBlocks, figure, moment, toneOf } from './wording.ts';

const KEYS = ['dollars', 'seconds', 'calls'] as const;

function timeline({ tasks, generatedAt }: Report): (task: TaskRecord) => Span {
  const periods = tasks.flatMap(({ attempts }) => attempts.flatMap((attempt) => attempt.periods));
  const first = periods.reduce((least, { startedAt }) => Math.min(least, Date.parse(startedAt)), Infinity);
  const last = periods.reduce((most, { endedAt }) => Math.max(most, Date.parse(endedAt ?? generatedAt)), 0);
  const share = (at: string): number => (Date.parse(at) - first) / Math.max(1, last - first);
  return ({ attempts }) => ({
    bar: attempts.flatMap(({ periods, outcome }) =>
      periods.map(({ startedAt, endedAt }) => ({
        from: share(startedAt),
        to: share(endedAt ?? generatedAt),
        tone: toneOf(outcome),
      })),
    ),
  });
}

export function overviewSection(report: Report): Block {
  const barOf = timeline(report);
  const rows = report.tasks.map((task) => [
    { code: task.id },
    task.title,
    badge(task.state),
    String(task.attempts.length),
    task.attempts.length > 0 ? barOf(task) : '',
  ]);
  return section('Tasks', [table(['Task', 'Title', 'State', ...numbers('Attempts'), 'Timeline'], rows)]);
}

export function costSection({ tasks }: Report, sprint: SprintRecord): Block {
  const pairs = (estimated: Figures, real?: Figures): Line[] =>
    KEYS.flatMap((key) => [figure(key, estimated), real ? figure(key, real) : { aside: 'not run' }]);
  const hasRun = ({ attempts }: TaskRecord): boolean => attempts.length > 0;
  return section('Estimated and real', [
    text({
      aside:
        "Estimates of cost and time are earlier sprints' means for a task of that size, and the calls are what its size allows. Time runs from an executor's start to its verdict.",
    }),
    table(
      ['Task', 'Size', ...numbers('Est. cost', 'Cost', 'Est. time', 'Time', 'Est. calls', 'Calls')],
      [
        ...tasks.map((task) => [
          { code: task.id },
          task.size,
          ...pairs(task.estimated, hasRun(task) ? task.real : undefined),
        ]),
        ['All tasks', '', ...pairs(sprint.estimated, tasks.some(hasRun) ? sprint.real : undefined)],
      ],
    ),
    table(
      ['Spent by', 'Basis', ...numbers('Tokens', 'Cost')],
      sprint.spend.roles.map(({ role, dollars, tokens, basis }) => [
        role === 'main' ? 'the main conversation, outside the total' : role,
        basis,
        tokens.toLocaleString('en'),
        figure('dollars', { dollars, seconds: null, calls: null }),
      ]),
    ),
  ]);
}

function resultOf({ status, excused, tests, failed, skipped }: Run): Line {
  const counts = Object.entries({ tests, failed, skipped }).flatMap(([name, count]) =>
    count ? [`${name}: ${count}`] : [],
  );
  const notes = [...(excused ? [excused] : []), ...counts].join(', ');
  const word = status === 0 ? 'passed' : excused === 'expected without the change' ? 'failed, as it must' : 'failed';
  return line(excused ? { badge: word, tone: 'quiet' } : badge(word), notes && ' ', notes && { aside: notes });
}

function attemptBlocks({ number, failure, evidence }: AttemptRecord): (Block | undefined)[] {
  if (failure) return failureBlocks(`Attempt ${number} failed`, failure);
  if (!evidence) return [];
  const { commit, summary, runs, findings } = evidence;
  return [
    text(
      `Attempt ${number} was verified as `,
      { code: commit.slice(0, 12) },
      '.',
      summary && ` Its executor said: ${summary}`,
    ),
    table(
      ['Step', 'Command', 'Result'],
      runs.map((run) => [run.step, { code: run.command }, resultOf(run)]),
    ),
    table(
      ['Gate', 'Severity', 'Place', 'Finding'],
      findings.map((found) => [found.rule, badge(found.severity), { code: placeOf(found) }, found.message]),
    ),
  ];
}

function taskSection({ id, title, state, reason, attempts }: TaskRecord): Block {
  const rows = attempts.map((attempt) => [
    String(attempt.number),
    badge(attempt.outcome),
    moment(attempt.periods[0]?.startedAt ?? ''),
    ...KEYS.map((key) => figure(key, attempt)),
  ]);
  return section(line({ code: id }, ` ${title} `, badge(state)), [
    reason && state !== 'failed' && text({ aside: reason }),
    table(['Attempt', 'Outcome', 'Began', ...numbers('Cost', 'Time', 'Calls')], rows),
    ...attempts.flatMap(attemptBlocks),
  ]);
}

export function attemptsSection({ tasks }: Report): Block {
  const told = tasks.filter(({ attempts, reason, state }) => attempts.length > 0 || (reason && state !== 'waiting'));
  return section('Attempts and evidence', told.length > 0 ? told.map(taskSection) : [text('No task has begun.')]);
}
