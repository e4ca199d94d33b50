import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { TaskGlance } from '../../engine/live/glance.ts';
import { byInterest } from '../../engine/views/marks.ts';
import { Badge, type Choose, Figures, Panel, rove, Signal } from './parts.tsx';

function Row({ task, isFirst, choose }: { task: TaskGlance; isFirst: boolean; choose: Choose }): VNode {
  const { id, title, state, reason, action, health } = task;
  return (
    <li>
      <button type="button" data-task={id} tabIndex={isFirst ? 0 : -1} onClick={() => choose(id)}>
        <span class="line">
          <Badge state={state} />
          <b class="id">{id}</b>
          <Figures task={task} />
        </span>
        <span class="name">{title}</span>
        {health && <Signal health={health} />}
        {action && <code class="action">{action}</code>}
        {reason && <span class="reason">{reason}</span>}
      </button>
    </li>
  );
}

export function Tasks({ tasks, choose }: { tasks: TaskGlance[]; choose: Choose }): VNode {
  const [filter, setFilter] = useState('');
  const matches = ({ id, title, state }: TaskGlance): boolean =>
    `${id} ${title} ${state}`.toLowerCase().includes(filter.toLowerCase());
  const shown = byInterest(tasks.filter(matches));
  const search = (
    <input
      type="search"
      aria-label="Filter tasks"
      placeholder="Filter"
      onInput={({ currentTarget }) => setFilter(currentTarget.value)}
    />
  );
  return (
    <Panel name="tasks" title="Tasks" tools={search}>
      <ul onKeyDown={rove}>
        {shown.map((task, index) => (
          <Row key={task.id} task={task} isFirst={index === 0} choose={choose} />
        ))}
        {shown.length === 0 && <li class="none">No task matches.</li>}
      </ul>
    </Panel>
  );
}
