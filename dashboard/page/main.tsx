import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SprintView } from '../model.ts';
import { Denials } from './denials.tsx';
import { Drawer } from './drawer.tsx';
import { GraphPanel } from './graph.tsx';
import { Advice, type Choose } from './parts.tsx';
import { usePlace, useSnapshot } from './source.ts';
import { Summary } from './summary.tsx';
import { Tasks } from './tasks.tsx';
import { Timeline } from './timeline.tsx';
import './styles/page.css';

function ThemeButton(): VNode {
  const [theme, setTheme] = useState<string>();
  const isDark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  useEffect(() => void document.documentElement.style.setProperty('color-scheme', theme ?? ''), [theme]);
  return (
    <button type="button" onClick={() => setTheme(isDark ? 'light' : 'dark')}>
      {isDark ? 'Light' : 'Dark'}
    </button>
  );
}

const Sprint = ({ sprint, choose }: { sprint: SprintView; choose: Choose }): VNode => (
  <main>
    <Summary sprint={sprint} choose={choose} />
    <div class="columns">
      <Tasks tasks={sprint.tasks} choose={choose} />
      <div class="stack">
        <GraphPanel graph={sprint.graph} tasks={sprint.tasks} choose={choose} />
        <Timeline stints={sprint.stints} choose={choose} />
        <Denials sprint={sprint} />
      </div>
    </div>
  </main>
);

function App(): VNode {
  const [place, go] = usePlace();
  const { snapshot, isLive } = useSnapshot(place.sprint);
  const { sprint, sprints = [], repository, notice = 'Loading…' } = snapshot ?? {};
  const chosen = sprint?.tasks.find(({ id }) => id === place.task);
  const merged = sprint?.tasks.filter(({ state }) => state === 'merged').length;
  document.title = sprint
    ? `${sprint.needsPerson ? 'Needs you · ' : ''}${merged}/${sprint.tasks.length} · ${sprint.title}`
    : 'Paceline';
  const open = (number: string): void => go({ sprint: number === String(sprints[0]?.number) ? undefined : number });
  return (
    <>
      <header class="top">
        <b class="brand">Paceline</b>
        <span class="repository">{repository}</span>
        {sprints.length > 0 && (
          <select
            aria-label="Sprint"
            value={sprint?.number}
            onChange={({ currentTarget }) => open(currentTarget.value)}
          >
            {sprints.map(({ number, title, state }) => (
              <option key={number} value={number}>{`Sprint ${number}: ${title} (${state})`}</option>
            ))}
          </select>
        )}
        <span class={`link ${isLive ? 'good' : 'stuck'}`} role="status">
          {isLive ? 'Live' : 'Disconnected'}
        </span>
        <ThemeButton />
      </header>
      {sprint ? (
        <Sprint key={sprint.number} sprint={sprint} choose={(task) => go({ ...place, task })} />
      ) : (
        <main class="empty">
          <Advice text={notice} />
        </main>
      )}
      {sprint && chosen && (
        <Drawer key={chosen.id} sprint={sprint.number} task={chosen} close={() => go({ sprint: place.sprint })} />
      )}
    </>
  );
}

render(<App />, document.body);
