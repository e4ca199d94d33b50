// The first thing seen: what needs the person, how far the sprint is, and what it has cost.
import type { VNode } from 'preact';
import { dollarText } from '../../engine/figures.ts';
import { byInterest, tally } from '../../engine/views/marks.ts';
import type { Spend, SprintView } from '../model.ts';
import { Advice, Badge, type Choose, Elapsed, Mark } from './parts.tsx';

const MOST_URGENT = 4;

function Needs({ sprint: { tasks, next }, choose }: { sprint: SprintView; choose: Choose }): VNode {
  const urgent = byInterest(tasks.filter(({ needsPerson }) => needsPerson));
  return (
    <section class="needs" aria-label="Needs you" aria-live="polite">
      <h2>Needs you</h2>
      <div>
        <Advice text={next} />
        {urgent.slice(0, MOST_URGENT).map(({ id, state, reason, health }) => (
          <button type="button" key={id} onClick={() => choose(id)}>
            <Badge state={state} />
            <b>{id}</b>
            <span>{health?.level === 'stuck' ? `stuck: ${health.reason}` : reason}</span>
          </button>
        ))}
        {urgent.length > MOST_URGENT && (
          <span class="soft">And {urgent.length - MOST_URGENT} more, first among the tasks.</span>
        )}
      </div>
    </section>
  );
}

function Cost({ spend: { dollars, unpriced, basis, cap, roles } }: { spend: Spend }): VNode {
  const share = cap && dollars ? Math.min(1, dollars / cap) : 0;
  const parts = roles.map(([role, sum]) => `${role} ${dollarText(sum)}`).join(' · ');
  return (
    <section class="tile" aria-label="Spend">
      <h2>Spend</h2>
      <p>
        <strong>
          {dollars === null ? 'None known' : `${unpriced.length > 0 ? 'over ' : ''}${dollarText(dollars)}`}
        </strong>
        {cap === undefined ? ' with no budget' : ` of ${dollarText(cap)}`}
        {dollars !== null && `, ${basis}`}
      </p>
      <div class="bar">
        <i class={share >= 0.8 ? 'blocked' : 'running'} style={{ width: `${share * 100}%` }} />
      </div>
      <p class="soft">
        {unpriced.length > 0 ? `No price for ${unpriced.join(', ')}` : parts || 'No agent has reported any'}
      </p>
    </section>
  );
}

export function Summary({ sprint, choose }: { sprint: SprintView; choose: Choose }): VNode {
  const { number, title, notes, branch, target, tasks, clock } = sprint;
  const counts = tally(tasks);
  const merged = counts.find(([state]) => state === 'merged')?.[1] ?? 0;
  const order = [...counts.filter(([state]) => state === 'merged'), ...counts.filter(([state]) => state !== 'merged')];
  return (
    <>
      <div class="title">
        <h1>{title}</h1>
        <p class="soft">
          Sprint {number}, {notes.join(', ')} · <code>{branch}</code> → <code>{target}</code>
        </p>
      </div>
      {sprint.needsPerson && <Needs sprint={sprint} choose={choose} />}
      <div class="tiles">
        <section class="tile" aria-label="Progress">
          <h2>Progress</h2>
          <p>
            <strong>{merged}</strong> of {tasks.length} merged{clock && ' in '}
            {clock && <Elapsed clock={clock} />}
          </p>
          <div class="bar">
            {order.map(([state, count]) => (
              <i key={state} class={state} style={{ flexGrow: count }} />
            ))}
          </div>
          <p class="counts">
            {order.map(([state, count]) => (
              <span key={state}>
                <Mark state={state} /> {count} {state}
              </span>
            ))}
          </p>
        </section>
        <Cost spend={sprint.spend} />
      </div>
    </>
  );
}
