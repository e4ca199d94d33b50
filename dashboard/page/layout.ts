// Places the graph. It runs as a worker, so that a large sprint's page can be used meanwhile.
import { graphlib, layout } from '@dagrejs/dagre';
import type { Edge, Graph } from '../model.ts';

export interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  /** The size of every node. */
  box: { width: number; height: number };
  /** Each node's centre, from left to right. */
  nodes: [string, Point][];
  edges: { edge: Edge; bends: Point[] }[];
}

const MARGIN = 20;
/** Past this many tasks, a node has only its id. */
const ROOMY = 20;

/** Each task's column: one past the last of those that it waits for. */
function columnsOf({ ids, edges }: Graph): Map<string, number> {
  const columns = new Map(ids.map((id) => [id, 0]));
  for (let isMoving = true; isMoving; ) {
    isMoving = false;
    for (const [from, to] of edges) {
      const least = (columns.get(from) ?? 0) + 1;
      if ((columns.get(to) ?? 0) >= least) continue;
      columns.set(to, least);
      isMoving = true;
    }
  }
  return columns;
}

/** Dagre's time grows steeply with the columns that edges cross, so past this many, long edges go unrouted. */
const MOST_CROSSINGS = 600;

function routed(graph: Graph): Edge[] {
  const columns = columnsOf(graph);
  const crossings = ([from, to]: Edge): number => (columns.get(to) ?? 0) - (columns.get(from) ?? 0) - 1;
  if (graph.edges.reduce((sum, edge) => sum + crossings(edge), graph.edges.length) <= MOST_CROSSINGS)
    return graph.edges;
  const critical = new Set(graph.critical);
  const isCritical = ([from, to]: Edge): number => Number(critical.has(from) && critical.has(to));
  const near = graph.edges.filter((edge) => crossings(edge) === 0).sort((a, b) => isCritical(a) - isCritical(b));
  return [...new Map(near.map((edge) => [edge[1], edge])).values()];
}

function place(graph: Graph): Layout {
  const isRoomy = graph.ids.length <= ROOMY;
  const box = isRoomy ? { width: 184, height: 52 } : { width: 112, height: 26 };
  const gap = isRoomy ? 16 : 8;
  // Dagre keeps nodes in plain objects, where an id such as __proto__ would go astray.
  const keys = new Map(graph.ids.map((id, index) => [id, `n${index}`]));
  const key = (id: string): string => keys.get(id) ?? '';
  const drawing = new graphlib.Graph();
  drawing.setGraph({
    rankdir: 'LR',
    nodesep: gap,
    edgesep: gap / 2,
    ranksep: isRoomy ? 48 : 32,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  for (const id of graph.edges.flatMap((edge) => [edge[0], edge[1]])) drawing.setNode(key(id), { ...box });
  for (const [from, to] of routed(graph)) drawing.setEdge(key(from), key(to), {});
  if (graph.edges.length > 0) layout(drawing);
  const { width = 0, height = MARGIN } = drawing.graph();

  // Tasks that stand alone would make one tall column, so they go in rows below.
  const alone = graph.ids.filter((id) => !drawing.hasNode(key(id)));
  const across = Math.max(isRoomy ? 4 : 7, Math.floor((width - MARGIN) / (box.width + gap)));
  const loose = new Map(
    alone.map((id, index) => {
      const x = MARGIN + (index % across) * (box.width + gap) + box.width / 2;
      return [id, { x, y: height + Math.floor(index / across) * (box.height + gap) + box.height / 2 }];
    }),
  );
  const nodes = graph.ids.map((id): [string, Point] => {
    const { x, y } = loose.get(id) ?? drawing.node(key(id));
    return [id, { x, y }];
  });
  return {
    width: Math.max(...nodes.map(([, { x }]) => x)) + box.width / 2 + MARGIN,
    height: Math.max(height, ...nodes.map(([, { y }]) => y + box.height / 2 + MARGIN)),
    box,
    nodes: nodes.sort(([, a], [, b]) => a.x - b.x || a.y - b.y),
    edges: graph.edges.map((edge) => {
      const points: Point[] = drawing.edge(key(edge[0]), key(edge[1]))?.points ?? [];
      // Every second point lies in a column that the edge crosses.
      return { edge, bends: points.slice(1, -1).filter((_, index) => index % 2 === 1) };
    }),
  };
}

addEventListener('message', ({ data }: MessageEvent<Graph>) => postMessage(place(data)));
