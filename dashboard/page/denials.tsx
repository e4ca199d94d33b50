import type { VNode } from 'preact';
import { timeOfDay } from '../../engine/figures.ts';
import type { SprintView } from '../model.ts';
import { Advice, Panel } from './parts.tsx';

/** The rest is advice for the agent. */
const firstSentence = (text: string): string => text.replace(/(?<=\.) [A-Z].*/s, '');

export function Denials({ sprint: { objections, objectionCount } }: { sprint: SprintView }): VNode {
  const count =
    objectionCount > objections.length ? `the latest ${objections.length} of ${objectionCount}` : objectionCount;
  return (
    <Panel name="denials" title="The guard's denials" tools={objectionCount > 0 && <span class="key">{count}</span>}>
      {objections.length === 0 ? (
        <p class="none">The guard has denied nothing.</p>
      ) : (
        <ul>
          {objections.map(({ at, task, role, rule, action, reason, tool }) => (
            <li key={at + rule} title={reason}>
              <time dateTime={at}>{timeOfDay(at)}</time>
              <b class="id">{task ?? role}</b>
              <span>
                <span class={`badge ${action === 'warn' ? 'blocked' : 'failed'}`}>
                  {action === 'warn' ? 'warned' : 'denied'}: {rule}
                </span>{' '}
                {tool}: <Advice text={firstSentence(reason)} />
              </span>
            </li>
          ))}
        </ul>
      )}
    </Panel>
  );
}
