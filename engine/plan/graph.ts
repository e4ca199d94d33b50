import { type Task, TOOL_CALLS } from './plan.ts';

type Step = Pick<Task, 'id' | 'after'>;

/** Each task after all that it needs. Tasks on or behind a cycle are left out; unknown ids are ignored. */
export function dependencyOrder<T extends Step>(tasks: readonly T[]): T[] {
  const nodes = new Map(tasks.map((task) => [task.id, { task, needs: 0, dependents: [] as string[] }]));
  for (const node of nodes.values()) {
    for (const id of node.task.after) if (nodes.get(id)?.dependents.push(node.task.id)) node.needs++;
  }
  const order = [...nodes.values()].filter((node) => node.needs === 0);
  for (const { dependents } of order) {
    for (const id of dependents) {
      const node = nodes.get(id);
      if (node && --node.needs === 0) order.push(node);
    }
  }
  return order.map((node) => node.task);
}

/** The ids along one cycle, with the first repeated at the end. */
export function findCycle(tasks: readonly Step[]): string[] | undefined {
  const stuck = new Map(tasks.map((task) => [task.id, task]));
  for (const task of dependencyOrder(tasks)) stuck.delete(task.id);
  const walked = new Set<string>();
  let [id] = stuck.keys();
  while (id !== undefined && !walked.has(id)) {
    walked.add(id);
    id = stuck.get(id)?.after.find((next) => stuck.has(next));
  }
  if (id === undefined) return undefined;
  const path = [...walked];
  return [...path.slice(path.indexOf(id)), id];
}

/** For each task, the estimated length of the longest chain of work that starts with it. */
export function chainLengths(tasks: readonly Task[]): Map<string, number> {
  const lengths = new Map<string, number>();
  for (const task of dependencyOrder(tasks).reverse()) {
    const length = TOOL_CALLS[task.size] + (lengths.get(task.id) ?? 0);
    lengths.set(task.id, length);
    for (const id of task.after) lengths.set(id, Math.max(length, lengths.get(id) ?? 0));
  }
  return lengths;
}

/** Each step in the first layer that follows all that it needs. */
export function dependencyLayers(steps: readonly Step[]): string[][] {
  const layers: string[][] = [];
  const depths = new Map<string, number>();
  for (const { id, after } of dependencyOrder(steps)) {
    const depth = after.reduce((deepest, need) => Math.max(deepest, (depths.get(need) ?? -1) + 1), 0);
    depths.set(id, depth);
    layers[depth] = [...(layers[depth] ?? []), id];
  }
  return layers;
}
