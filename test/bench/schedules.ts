// What a graph of tasks would take with no overhead. Each task has `seconds`, and comes after those that it needs.
import { chainLengths, dependencyLayers } from '../../engine/plan/graph.ts';
import { startedSprint } from '../support/started.ts';

const latest = (times) => Math.max(0, ...times);

/** For each task, the seconds of the longest chain that starts with it. */
function tails(tasks) {
  const tail = {};
  for (const { id, seconds } of tasks.toReversed())
    tail[id] = seconds + latest(tasks.filter(({ after }) => after.includes(id)).map((next) => tail[next.id]));
  return tail;
}

/** The longer of the critical path and the work for each slot. */
export const lowerBound = (tasks, slots) =>
  Math.max(...Object.values(tails(tasks)), tasks.reduce((sum, { seconds }) => sum + seconds, 0) / slots);

/** A wave is as many ready tasks as there are slots, longest chain first. The next begins when all have ended. */
export function inWaves(tasks, slots) {
  const lengths = chainLengths(tasks);
  let total = 0;
  for (let left = tasks.toSorted((a, b) => lengths.get(b.id) - lengths.get(a.id)); left.length > 0; ) {
    const [ready] = dependencyLayers(left);
    const wave = left.filter(({ id }) => ready.includes(id)).slice(0, slots);
    total += latest(wave.map(({ seconds }) => seconds));
    left = left.filter((each) => !wave.includes(each));
  }
  return total;
}

/** The shortest schedule there is, by branch and bound over every order of starting. */
export function shortest(tasks, slots) {
  const tail = tails(tasks);
  const ends = {};
  let best = Infinity;
  const search = (left, [free, ...others], now) => {
    if (left.length === 0) best = Math.min(best, latest([free, ...others]));
    const work = left.reduce((sum, { seconds }) => sum + seconds, 0);
    const taken = [free, ...others].reduce((sum, time) => sum + Math.max(time, now), 0);
    if (Math.ceil((taken + work) / slots) >= best) return;
    for (const next of left.filter(({ after }) => !left.some(({ id }) => after.includes(id)))) {
      const start = latest([now, free, ...next.after.map((id) => ends[id])]);
      if (start + tail[left[0].id] >= best) continue;
      ends[next.id] = start + next.seconds;
      const frees = [ends[next.id], ...others].sort((a, b) => a - b);
      search(left.toSpliced(left.indexOf(next), 1), frees, start);
    }
  };
  const longestFirst = tasks.toSorted((a, b) => tail[b.id] - tail[a.id]);
  search(longestFirst, Array(slots).fill(0), 0);
  return best;
}

/** The engine's own choices, were starting and merging free. */
export function ideal(tasks, slots) {
  const sprint = startedSprint(tasks);
  const running = [];
  for (let now = 0; ; ) {
    for (const id of sprint.next(slots)) {
      sprint.begin(id);
      running.push({ id, end: now + tasks.find((each) => each.id === id).seconds });
    }
    const first = running.sort((a, b) => a.end - b.end).shift();
    if (!first) return now;
    now = first.end;
    sprint.end(first.id);
  }
}
