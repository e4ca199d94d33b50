import type { VNode } from 'preact';
import { duration, timeOfDay } from '../../engine/figures.ts';
import { grouped } from '../../engine/grouped.ts';
import type { TaskState } from '../../engine/sprint/board.ts';
import type { SprintView } from '../model.ts';
import { type Choose, Mark, Panel, rove } from './parts.tsx';
import { useNow } from './source.ts';

type Stint = SprintView['stints'][number];
type Span = [start: number, end: number];

const LOOKS: Record<NonNullable<Stint['outcome']>, TaskState> = {
  merged: 'merged',
  proposed: 'verifying',
  rejected: 'failed',
  stopped: 'stopped',
  deferred: 'deferred',
  released: 'deferred',
};
const PAUSE_MS = 60_000;

/** The times when anything ran. A night between two of them would otherwise squeeze every bar to nothing. */
function busySpans(spans: Span[]): Span[] {
  const busy: Span[] = [];
  for (const [start, end] of spans) {
    const last = busy.at(-1);
    if (last && start - last[1] < PAUSE_MS) last[1] = Math.max(last[1], end);
    else busy.push([start, end]);
  }
  return busy;
}

function storyOf({ attempt, outcome, failure, verifyingAt }: Stint, [start, end]: Span): string {
  const ending = outcome ? `${outcome}${failure ? ` (${failure})` : ''}` : verifyingAt ? 'verifying' : 'running';
  return `attempt ${attempt} at ${timeOfDay(start)}, ${duration(end - start)}, ${ending}`;
}

export function Timeline({ stints, choose }: { stints: Stint[]; choose: Choose }): VNode {
  const now = useNow(stints.some(({ endedAt }) => !endedAt));
  const spanOf = ({ startedAt, endedAt }: Stint): Span => [Date.parse(startedAt), endedAt ? Date.parse(endedAt) : now];
  const busy = busySpans(stints.map(spanOf));
  const before = (at: number): number =>
    busy.reduce((sum, [start, end]) => sum + Math.max(0, Math.min(at, end) - start), 0);
  const total = before(Infinity) || 1;
  const percent = (ms: number): string => `${(100 * ms) / total}%`;
  const rows = grouped(stints, ({ task }) => task);

  const bar = (stint: Stint): VNode => {
    const [start, end] = spanOf(stint);
    const { outcome, verifyingAt, startedAt } = stint;
    const look = outcome ? LOOKS[outcome] : verifyingAt ? 'verifying' : 'running';
    const verifying = verifyingAt ? (100 * (end - Date.parse(verifyingAt))) / (end - start || 1) : 0;
    return (
      <i
        key={startedAt}
        class={look}
        style={{ left: percent(before(start)), width: percent(end - start) }}
        title={storyOf(stint, [start, end])}
      >
        <i class="hatch" style={{ width: `${verifying}%` }} />
        <Mark state={look} />
      </i>
    );
  };
  const key = (
    <span class="key">
      <i class="hatch" /> being verified{busy.length > 1 && ' · pauses left out'}
    </span>
  );
  return (
    <Panel name="timeline" title="Attempts" tools={stints.length > 0 && key}>
      {stints.length === 0 ? (
        <p class="none">No task has begun.</p>
      ) : (
        <>
          <p class="axis" aria-hidden="true">
            {[0, 1, 2, 3, 4].map((step) => (
              <span key={step}>{duration((total * step) / 4)}</span>
            ))}
          </p>
          <ul onKeyDown={rove}>
            {[...rows].reverse().map(([id, own], index) => (
              <li key={id}>
                <button
                  type="button"
                  data-task={id}
                  tabIndex={index === 0 ? 0 : -1}
                  aria-label={`${id}: ${own.map((stint) => storyOf(stint, spanOf(stint))).join('; ')}`}
                  onClick={() => choose(id)}
                >
                  <span class="id">{id}</span>
                  <span class="track">{own.map(bar)}</span>
                </button>
              </li>
            ))}
          </ul>
        </>
      )}
    </Panel>
  );
}
