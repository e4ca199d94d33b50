import { task } from '../support/plans.ts';

/** Tasks that take 5 to 20 s. `needs` gives the indexes of the earlier tasks that one comes after. */
function graph(count, seed, needs) {
  let state = seed * 7919;
  const random = (below) => {
    state = (state * 48271) % 2147483647;
    return state % below;
  };
  return Array.from({ length: count }, (_, index) => {
    const seconds = 5 + random(16);
    const after = [...new Set(needs(index, random))].map((need) => `t${need}`);
    return task(`t${index}`, { seconds, after, size: seconds < 10 ? 'XS' : seconds < 16 ? 'S' : 'M' });
  });
}

export const randomGraph = (seed) =>
  graph(12, seed, (index, random) => (index < 3 ? [] : Array.from({ length: random(3) }, () => random(index))));

export const equalSizes = (tasks) => tasks.map((each) => ({ ...each, size: 'S' }));

function fan(width) {
  const middle = Array.from({ length: width }, (_, index) => index + 1);
  return graph(width + 2, 3, (index) => (index > width ? middle : index ? [0] : []));
}

const randomGraphs = (sized) =>
  Object.fromEntries([4, 5, 6].map((seed) => [`Random 12, seed ${seed}`, sized(randomGraph(seed))]));

/** Each group runs side by side, and a larger one would wait for the processor. Sizes make no difference where no task waits for a slot. */
export const GROUPS = {
  'a chain and a narrow fan': {
    'A chain of 4': graph(4, 1, (index) => (index ? [index - 1] : [])),
    'A fan of 3': fan(3),
  },
  'three chains and a wide fan': {
    'Three chains of 3': graph(9, 2, (index) => (index < 3 ? [] : [index - 3])),
    'A fan of 6': fan(6),
    'A fan of 6, sizes equal': equalSizes(fan(6)),
  },
  'random graphs whose sizes reflect the sleeps': randomGraphs((tasks) => tasks),
  'random graphs with all sizes equal': randomGraphs(equalSizes),
};
