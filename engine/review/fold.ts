import type { SprintEvent } from '../sprint/events.ts';
import type { Sprint } from '../sprint/state.ts';

type ReviewEvent = Extract<SprintEvent, { type: 'reviewed' | 'review-read' | 'finding-settled' }>;

/** A reviewer's findings outlive the review, so that running it again does not wash them away. */
export function applyToReview(sprint: Sprint, event: ReviewEvent): void {
  const { review, remarks, settlements } = sprint;
  if (event.type === 'finding-settled') {
    settlements.set(event.key, event.settlement);
  } else if (event.type === 'reviewed') {
    const { commit, failure, findings = [], withReader } = event;
    const summary = review?.commit === commit ? review.summary : undefined;
    Object.assign(sprint, { state: 'reviewing', review: { commit, failure, findings, withReader, summary } });
  } else if (review) {
    review.summary = event.report.summary;
    for (const id of event.report.mended) settlements.set(id, { as: 'mended' });
    for (const remark of event.report.findings)
      remarks.push({ ...remark, id: `F${remarks.length + 1}`, commit: review.commit });
  }
}
