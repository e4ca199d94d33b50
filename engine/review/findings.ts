// The review's findings, from gates and reviewers alike, and the verdict that follows from them.
import type { GateFinding } from '../gates/findings.ts';
import { isMerged, type Sprint } from '../sprint/state.ts';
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

/** The gravest first. A task settles a reviewer's finding by merging, and a gate's only if the gate then agrees. */
export function reviewFindings(sprint: Sprint): ReviewFinding[] {
  const remarks = sprint.remarks.map(({ lens, commit, ...remark }) => ({ ...remark, key: remark.id, rule: lens }));
  const all = [...remarks, ...(sprint.review?.findings ?? []).map(fromGate)].map((found): ReviewFinding => {
    const settled = sprint.settlements.get(found.key);
    if (settled?.as !== 'task') return { ...found, settled };
    if (isMerged(sprint, settled.task)) return found.id.startsWith('F') ? { ...found, settled } : found;
    return sprint.plan.tasks.some(({ id }) => id === settled.task) ? { ...found, awaits: settled.task } : found;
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
