// How a plan will probably run. A picture for the reader: the scheduler never waits for a whole batch.
import { dependencyOrder } from './graph.ts';
import { overlapsAmong } from './overlaps.ts';
import { type Task, TOOL_CALLS } from './plan.ts';

type Step = Pick<Task, 'id' | 'after' | 'files' | 'size'>;

/** `task` could have run beside `behind`, but for a file that both may change. */
export interface Queueing {
  task: string;
  behind: string;
  pattern: string;
}

export interface Forecast {
  /** Groups that could run side by side. */
  batches: string[][];
  /** The longest chain of tasks that must follow one another, for a dependency or a shared file. */
  criticalPath: string[];
  /** How many tasks will be running, on average. */
  parallelism: number;
  queueing: Queueing[];
}

interface Placed {
  step: Step;
  batch: number;
  /** A bit for itself, and for every task that it needs, directly or not. */
  lineage: bigint;
  bit: bigint;
  end: number;
  previous?: Placed;
}

function place(steps: readonly Step[], overlaps: Map<string, Set<string>>): Placed[] {
  const placed = new Map<string, Placed>();
  const taken = new Map([...overlaps.keys()].map((pattern) => [pattern, new Set<number>()]));
  /** For each pattern, a batch before which none is free, so that a long queue is not walked again and again. */
  const firstFree = new Map<string, number>();
  for (const step of dependencyOrder(steps)) {
    const needs = step.after.flatMap((id) => placed.get(id) ?? []);
    const busy = step.files.flatMap((pattern) => taken.get(pattern) ?? []);
    let batch = Math.max(0, ...needs.map((need) => need.batch + 1), ...step.files.map((f) => firstFree.get(f) ?? 0));
    while (busy.some((batches) => batches.has(batch))) batch++;
    for (const pattern of step.files.flatMap((file) => [...(overlaps.get(file) ?? [])])) {
      const batches = taken.get(pattern)?.add(batch);
      let free = firstFree.get(pattern) ?? 0;
      while (batches?.has(free)) free++;
      firstFree.set(pattern, free);
    }
    const bit = 1n << BigInt(placed.size);
    const lineage = needs.reduce((all, need) => all | need.lineage, bit);
    placed.set(step.id, { step, batch, bit, lineage, end: 0 });
  }
  return [...placed.values()].sort((a, b) => a.batch - b.batch);
}

/** Sizes are the estimate of time, and `slots` tasks can run at once. */
export function forecast(steps: readonly Step[], slots: number): Forecast {
  const overlaps = overlapsAmong(steps.flatMap(({ files }) => files));
  const order = place(steps, overlaps);
  const byId = new Map(order.map((each) => [each.step.id, each]));
  const latest = (all: (Placed | undefined)[]): Placed | undefined =>
    all.reduce((last, each) => (each && each.end > (last?.end ?? 0) ? each : last), undefined);
  const lastHolder = new Map<string, Placed>();
  const batches: string[][] = [];
  const queueing: Queueing[] = [];
  for (const each of order) {
    const { id, after, files, size } = each.step;
    const holders = files.map((pattern) => lastHolder.get(pattern));
    each.previous = latest([...after.map((need) => byId.get(need)), ...holders]);
    each.end = (each.previous?.end ?? 0) + TOOL_CALLS[size];
    const shared = holders.findIndex((holder) => holder && (each.lineage & holder.bit) === 0n);
    const [behind, pattern] = [holders[shared]?.step.id, files[shared]];
    if (behind !== undefined && pattern !== undefined) queueing.push({ task: id, behind, pattern });
    for (const other of files.flatMap((file) => [...(overlaps.get(file) ?? [])]))
      if (each.end > (lastHolder.get(other)?.end ?? 0)) lastHolder.set(other, each);
    const batch = batches[each.batch] ?? [];
    batch.push(id);
    batches[each.batch] = batch;
  }
  const last = latest(order);
  const criticalPath: string[] = [];
  for (let each = last; each; each = each.previous) criticalPath.push(each.step.id);
  const work = steps.reduce((sum, { size }) => sum + TOOL_CALLS[size], 0);
  const parallelism = last ? Math.round(10 * Math.min(slots, work / last.end)) / 10 : 0;
  return { batches, criticalPath: criticalPath.reverse(), parallelism, queueing };
}
