// What a task could be expected to take, going only by the sprints before its own.

import { grouped } from '../grouped.ts';
import { Account } from '../money/account.ts';
import { REMEMBERED } from '../money/ledger.ts';
import { type Size, TOOL_CALLS } from '../plan/plan.ts';
import type { Sprints } from '../sprint/sprints.ts';
import { isMerged, type Sprint } from '../sprint/state.ts';
import type { Stories, Story } from '../story/story.ts';
import { secondsIn, sum } from './figures.ts';
import type { Figures } from './model.ts';

interface Sample {
  size: Size;
  seconds: number;
}

/** Only a merged task says how long a whole task takes, and a released one may have lain for hours after a crash. */
function samplesOf(sprint: Sprint, story: Story | undefined): Sample[] {
  const stints = grouped(story?.stints ?? [], ({ task }) => task);
  return sprint.plan.tasks.flatMap(({ id, size }) => {
    const own = stints.get(id) ?? [];
    const seconds = secondsIn(own, story?.endedAt ?? sprint.openedAt);
    const isWhole = isMerged(sprint, id) && own.every(({ outcome }) => outcome !== 'released');
    return isWhole && seconds !== null ? [{ size, seconds }] : [];
  });
}

function mean(samples: readonly Sample[]): number | null {
  const total = sum(samples.map(({ seconds }) => seconds));
  return total === null ? null : Number((total / samples.length).toFixed(3));
}

export function estimator(sprint: Sprint, sprints: Sprints, stories: Stories): (size: Size) => Figures {
  const past = stories.get(sprint.number)?.past ?? [];
  const account = new Account({ since: '', spent: new Map(), past }, {}, sprint.approval?.terms.prices);
  const samples = [...sprints.values()]
    .filter(({ openedAt }) => openedAt < sprint.openedAt)
    .map((earlier) => samplesOf(earlier, stories.get(earlier.number)))
    .filter((own) => own.length > 0)
    .slice(-REMEMBERED)
    .flat();
  const bySize = new Map([...grouped(samples, ({ size }) => size)].map(([size, own]) => [size, mean(own)]));
  const ofAny = mean(samples);
  return (size) => ({
    dollars: account.usualCost(size) ?? null,
    seconds: bySize.get(size) ?? ofAny,
    calls: TOOL_CALLS[size],
  });
}
