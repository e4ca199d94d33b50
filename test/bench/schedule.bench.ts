import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { equalSizes, GROUPS, randomGraph } from './graphs.ts';
import { ideal, inWaves, lowerBound, shortest } from './schedules.ts';
import { median, show, timed } from './timing.ts';

const SLOTS = 3;
const TARGET = 1.15;
const SIZINGS = {
  'sizes that reflect the sleeps': (tasks) => tasks,
  'all sizes equal': equalSizes,
};
const rounded = (value) => Number(value.toFixed(2));

/** Sleeps are whole seconds, so a bound with a fraction counts as reached at the next one. */
const isReachable = (tasks) => shortest(tasks, SLOTS) === Math.ceil(lowerBound(tasks, SLOTS));

async function approved(tasks) {
  const repo = makeRepo();
  await repo.approved(tasks.map(({ seconds, ...planned }) => planned));
  return repo;
}

async function secondsToRun(repo, tasks) {
  const sleeps = tasks.map(({ id, seconds }) => `${id}) sleep ${seconds};;`).join(' ');
  const agent = `case $PACELINE_TASK in ${sleeps} esac; ${WRITE}`;
  return (await timed(() => repo.ok('run', '--agent-command', agent, '--parallel', String(SLOTS)))) / 1000;
}

it.each(Object.keys(GROUPS))(
  'the length of a real sprint: %s',
  async (group) => {
    const sprints = [];
    for (const [graph, tasks] of Object.entries(GROUPS[group])) {
      sprints.push({ graph, tasks, repo: await approved(tasks) });
    }
    // They mostly sleep, so they run side by side. Only their starts would all want the processor at once.
    const lengths = await Promise.all(
      sprints.map(({ repo, tasks }, index) => sleep(index * 1300).then(() => secondsToRun(repo, tasks))),
    );
    const rows = sprints.map(({ graph, tasks }, index) => ({
      graph,
      bound: rounded(lowerBound(tasks, SLOTS)),
      'best possible': shortest(tasks, SLOTS),
      reachable: isReachable(tasks),
      'waves, computed': inWaves(tasks, SLOTS),
      'ours, computed': ideal(tasks, SLOTS),
      measured: rounded(lengths[index]),
      ratio: rounded(lengths[index] / lowerBound(tasks, SLOTS)),
    }));
    show(`Seconds for \`run\` on ${SLOTS} slots: ${group}`, rows);
    // With equal sizes the schedule cannot know which tasks are long, and the target is missed.
    const isBlind = group.includes('all sizes equal');
    for (const { graph, reachable, ratio } of rows)
      if (reachable && !isBlind) expect.soft(ratio, graph).toBeLessThanOrEqual(TARGET);
  },
  300_000,
);

it('the order of starting alone, on many graphs', () => {
  const graphs = Array.from({ length: 200 }, (_, index) => randomGraph(index + 1)).filter(isReachable);
  const rows = Object.entries(SIZINGS).flatMap(([sizing, sized]) =>
    Object.entries({ ours: ideal, waves: inWaves }).map(([order, length]) => {
      const ratios = graphs.map((tasks) => length(sized(tasks), SLOTS) / lowerBound(tasks, SLOTS));
      const within = ratios.filter((ratio) => ratio <= TARGET).length;
      return { sizing, order, median: median(ratios), worst: rounded(Math.max(...ratios)), within };
    }),
  );
  show(`Computed length over the bound, on the ${graphs.length} of 200 random graphs that can reach it`, rows);
  for (const row of rows) if (row.order === 'ours') expect(row.median).toBeLessThanOrEqual(TARGET);
});
