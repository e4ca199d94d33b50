// A review as people see it.
import { placeOf } from '../gates/findings.ts';
import type { Settlement } from '../review/events.ts';
import {
  findingRecords,
  isSetAside,
  openFindings,
  type ReviewFinding,
  reviewFindings,
  verdictOf,
} from '../review/findings.ts';
import type { Sprint } from '../sprint/state.ts';
import { counted, lines, oneLine } from '../text.ts';
import { failureText } from '../verify/failure.ts';

const MOST_SHOWN = 40;

export function settlementText(settled: Settlement): string {
  switch (settled.as) {
    case 'task':
      return `mended by task ${settled.task}`;
    case 'issue':
      return `in the backlog as issue ${settled.issue}`;
    case 'dismissed':
      return `dismissed by ${settled.by}${settled.reason && `: ${settled.reason}`}`;
    case 'mended':
      return 'mended';
  }
}

export function findingLine(found: ReviewFinding): string {
  const { id, severity, rule, problem, remedy, requirement, settled, awaits } = found;
  const state = settled ? settlementText(settled) : awaits && `waits for task ${awaits}`;
  const about = [rule, requirement].filter(Boolean).join(' ');
  return oneLine(
    `${id} ${severity} (${about}) ${placeOf(found)}: ${problem}${remedy ? ` Remedy: ${remedy}` : ''}${state ? ` [${state}]` : ''}`,
  );
}

export function setAsideText(sprint: Sprint): string {
  const grave = reviewFindings(sprint).filter((found) => found.severity === 'critical' && isSetAside(found));
  return lines(
    ...grave.slice(0, MOST_SHOWN).map((found) => `Set aside: ${findingLine({ ...found, remedy: undefined })}`),
  );
}

export function verdictLine(sprint: Sprint): string {
  const { summary } = sprint.review ?? {};
  const reader = summary === undefined ? 'No reviewer has read the code.' : `The reviewer says: ${summary}`;
  return `Review: ${verdictOf(sprint)?.replace('-', ' ')}. ${reader}`;
}

/** The verdict and what is open. Empty if there has been no review since the last change. */
export function reviewText(sprint: Sprint): string {
  if (!sprint.review) return '';
  const open = openFindings(sprint);
  return lines(
    verdictLine(sprint),
    sprint.review.failure && failureText(sprint.review.failure),
    setAsideText(sprint),
    ...open.slice(0, MOST_SHOWN).map(findingLine),
    open.length > MOST_SHOWN && `And ${counted(open.length - MOST_SHOWN, 'lesser finding')}.`,
    open.length > 0 &&
      'Make findings into tasks with `/sprint-review fix ID...`, file them with `/sprint-review backlog ID...`, or drop them with `/sprint-review dismiss ID... REASON`.',
  );
}

export function reviewData(sprint: Sprint): Record<string, unknown> | null {
  if (!sprint.review) return null;
  const { commit, summary } = sprint.review;
  return { verdict: verdictOf(sprint), commit, read: summary !== undefined, findings: findingRecords(sprint) };
}
