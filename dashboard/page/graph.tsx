import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { TaskGlance } from '../../engine/live/glance.ts';
import { byInterest } from '../../engine/views/marks.ts';
import type { Graph } from '../model.ts';
import type { Layout, Point } from './layout.ts';
import { type Choose, Mark, Panel, rove } from './parts.tsx';
import { address } from './source.ts';

/** Smaller than this cannot be read, so a larger graph scrolls until the person zooms out. */
const LEGIBLE = 0.72;

function useLayout(graph: Graph): Layout | 'failed' | undefined {
  const [placed, setPlaced] = useState<Layout | 'failed'>();
  useEffect(() => {
    const worker = new Worker(address('layout.js'));
    worker.onmessage = ({ data }): void => setPlaced(data);
    worker.onerror = (): void => setPlaced('failed');
    worker.postMessage(graph);
    return () => worker.terminate();
  }, [JSON.stringify(graph)]);
  return placed;
}

function curve(stops: Point[], half: number): string {
  const legs = stops.slice(1).map((to, index) => {
    const from = stops[index] ?? to;
    const [start, end] = [from.x + half, to.x - half];
    const middle = (start + end) / 2;
    return `${index ? 'L' : 'M'}${start} ${from.y}C${middle} ${from.y} ${middle} ${to.y} ${end} ${to.y}`;
  });
  return legs.join('');
}

type Drawn = { ends: string[]; d: string; kind: string };

function drawn({ box, nodes, edges }: Layout, critical: string[]): Drawn[] {
  const centres = new Map(nodes);
  const following = new Map(critical.map((id, index) => [id, critical[index + 1]]));
  return edges.map(({ edge: [from, to, isShared], bends }) => {
    const stops = [centres.get(from), ...bends, centres.get(to)].flatMap((point) => point ?? []);
    const kind = isShared ? 'shared' : following.get(from) === to ? 'critical' : 'plain';
    return { ends: [from, to], d: curve(stops, box.width / 2), kind };
  });
}

/** `pointed` is the task under the pointer or the focus, whose edges stand out. */
function Edges({ layout, critical, pointed = '' }: { layout: Layout; critical: string[]; pointed?: string }): VNode {
  const edges = useMemo(() => drawn(layout, critical), [layout]);
  const isOf = (name: string, { ends, kind }: Drawn): boolean =>
    name === 'pointed' ? ends.includes(pointed) : kind === name;
  return (
    <svg width={layout.width} height={layout.height} aria-hidden="true">
      {['plain', 'critical', 'shared', 'pointed'].map((name) => (
        <path
          key={name}
          class={`edge ${name}`}
          d={edges.flatMap((edge) => (isOf(name, edge) ? edge.d : [])).join('')}
        />
      ))}
    </svg>
  );
}

interface Props {
  graph: Graph;
  tasks: TaskGlance[];
  choose: Choose;
}

function Nodes({ layout: { box, nodes }, graph, tasks, choose }: Props & { layout: Layout }): VNode {
  const byId = new Map(tasks.map((task) => [task.id, task]));
  const critical = new Set(graph.critical);
  const buttons = nodes.map(([id, { x, y }], index) => {
    const { title, state = 'deferred', health } = byId.get(id) ?? {};
    const trouble = health?.level !== 'good' && health?.level;
    const label = `${id}: ${title}, ${state}${trouble ? `, ${trouble}` : ''}${critical.has(id) ? ', on the critical path' : ''}`;
    return (
      <button
        type="button"
        key={id}
        class={`node ${state}${critical.has(id) ? ' critical' : ''}`}
        style={`left:${x - box.width / 2}px;top:${y - box.height / 2}px;width:${box.width}px;height:${box.height}px`}
        data-task={id}
        tabIndex={index === 0 ? 0 : -1}
        title={label}
        aria-label={label}
        onClick={() => choose(id)}
      >
        <span>
          <Mark state={state} /> <b>{id}</b>
        </span>
        {trouble && <em class={trouble} data-text={trouble} />}
        {box.height > 40 && <span class="name">{title}</span>}
      </button>
    );
  });
  return <>{buttons}</>;
}

export function GraphPanel(props: Props): VNode {
  const found = useLayout(props.graph);
  const layout = found === 'failed' ? undefined : found;
  const frame = useRef<HTMLFieldSetElement>(null);
  const [zoom, setZoom] = useState(1);
  const fitting = (): number => Math.min(1, ((frame.current?.clientWidth ?? 0) - 1) / (layout?.width ?? 1));
  const [pointed, setPointed] = useState<string>();
  const point = ({ target }: Event): void =>
    setPointed((target as Element).closest<HTMLElement>('.node')?.dataset.task);
  const nodes = useMemo(() => layout && <Nodes {...props} layout={layout} />, [layout, props.tasks]);
  useLayoutEffect(() => {
    if (!layout) return;
    const scale = Math.max(LEGIBLE, fitting());
    const { x = 0, y = 0 } = new Map(layout.nodes).get(byInterest(props.tasks)[0]?.id ?? '') ?? {};
    setZoom(scale);
    requestAnimationFrame(() => {
      const { clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
      frame.current?.scrollTo(x * scale - clientWidth / 2, y * scale - clientHeight / 2);
    });
  }, [layout]);
  const tools = (
    <>
      <span class="key">
        <i class="critical" /> critical path
      </span>
      <button type="button" aria-label="Zoom out" onClick={() => setZoom(Math.max(0.02, zoom / 1.25))}>
        −
      </button>
      <button type="button" aria-label="Zoom in" onClick={() => setZoom(Math.min(2, zoom * 1.25))}>
        +
      </button>
      <button type="button" onClick={() => setZoom(fitting())}>
        Fit
      </button>
    </>
  );
  return (
    <Panel name="graph" title="Dependencies" tools={tools}>
      <fieldset
        class="viewport"
        aria-label="Graph"
        ref={frame}
        onKeyDown={rove}
        onPointerOver={point}
        onFocusIn={point}
      >
        {layout ? (
          <div class="canvas" style={`width:${layout.width * zoom}px;height:${layout.height * zoom}px`}>
            <div style={{ transform: `scale(${zoom})` }}>
              <Edges layout={layout} critical={props.graph.critical} pointed={pointed} />
              {nodes}
            </div>
          </div>
        ) : (
          <p class="none">{found ? 'This graph is too large to draw. Each task is in the list.' : 'Drawing…'}</p>
        )}
      </fieldset>
    </Panel>
  );
}
