// The review's findings, from gates and reviewers alike, and the verdict that follows from them.
import type { GateFinding } from '../gates/findings.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { digest } from '../text.ts';
import { type Remark, type Settlement, WEIGHTS } from './events.ts';

export interface ReviewFinding extends Omit<Remark, 'lens' | 'remedy'> {
  /** F1 and on from reviewers, for the whole sprint. G1 and on from gates, for this review. */
  id: string;
  /** Names it from one review to the next. */
  key: string;
  /** The gate, or the reviewer's lens. */
  rule: string;
  remedy?: string;
  /** Absent while it counts against the sprint. */
  settled?: Settlement;
  /** The task that is to mend it, and has not merged. */
  awaits?: string;
}

export type ReviewVerdict = 'ready' | 'needs-attention' | 'blocked';

const FROM_GATE = { error: 'critical', warning: 'warning', note: 'recommendation' } as const;

function fromGate({ rule, severity, file, line, message }: GateFinding, index: number): ReviewFinding {
  const key = digest([rule, file, line, message]).slice(0, 16);
  return { id: `G${index + 1}`, key, rule, severity: FROM_GATE[severity], file, line, problem: message };
}

/** The gravest first. A task settles a reviewer's finding if its check failed before it, and a gate's if the gate agrees. */
export function reviewFindings(sprint: Sprint): ReviewFinding[] {
  const remarks = sprint.remarks.map(({ lens, commit, ...remark }) => ({ ...remark, key: remark.id, rule: lens }));
  const all = [...remarks, ...(sprint.review?.findings ?? []).map(fromGate)].map((found): ReviewFinding => {
    const settled = sprint.settlements.get(found.key);
    if (settled?.as !== 'task') return { ...found, settled };
    const task = sprint.plan.tasks.find(({ id }) => id === settled.task);
    if (!task) return found;
    if (!isMerged(sprint, task.id)) return { ...found, awaits: task.id };
    const { runs = [] } = progressOf(sprint, task.id).landing?.evidence ?? {};
    const isProved = runs.some(({ excused }) => excused === 'expected without the change');
    return isProved && found.id.startsWith('F') ? { ...found, settled } : found;
  });
  return all.sort((a, b) => WEIGHTS.indexOf(a.severity) - WEIGHTS.indexOf(b.severity));
}

export const openFindings = (sprint: Sprint): ReviewFinding[] =>
  reviewFindings(sprint).filter(({ settled }) => !settled);

/** Undefined if the sprint has had no review since its last change. */
export function verdictOf(sprint: Sprint): ReviewVerdict | undefined {
  if (!sprint.review) return undefined;
  const [gravest] = openFindings(sprint);
  if (sprint.review.failure || gravest?.severity === 'critical') return 'blocked';
  return gravest?.severity === 'warning' ? 'needs-attention' : 'ready';
}

/** A person has chosen to land without mending it. */
export const isSetAside = ({ settled }: ReviewFinding): boolean =>
  settled?.as === 'issue' || settled?.as === 'dismissed';

/** A finding as the JSON of `status` and of a report gives it. */
export interface FindingRecord extends Pick<ReviewFinding, 'id' | 'severity' | 'rule' | 'file' | 'line'> {
  message: string;
  remedy: string | null;
  settled: Settlement | null;
}

export function findingRecords(sprint: Sprint): FindingRecord[] {
  return reviewFindings(sprint).map(({ id, severity, rule, file, line, problem, remedy = null, settled = null }) => ({
    id,
    severity,
    rule,
    file,
    line,
    message: problem,
    remedy,
    settled,
  }));
}
