import { expect, it } from 'vitest';
import { assessPlan } from '../../engine/plan/assess.ts';
import { inProcess } from '../fakes/team.ts';
import { planText, task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show, timed } from './timing.ts';

const ROUNDS = 7;
const own = (n) => ({ files: [`src/part${n}/new.js`, `test/part${n}/**`], check: `node --test test/part${n}` });
const SHAPES = {
  'side by side': own,
  'a chain': (n) => ({ ...own(n), after: n > 0 ? [`t${n - 1}`] : [] }),
  'a tree': (n) => ({ ...own(n), after: n > 0 ? [`t${(n - 1) >> 1}`] : [] }),
  'one shared file': (n) => ({ ...own(n), files: [...own(n).files, 'README.md'] }),
};

it('checks 2,000 tasks in under a second, and in about ten times as long as 200', async () => {
  const files = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`src/part${n}/index.js`, '']));
  const repo = makeRepo({ files });
  const { project } = await inProcess(repo);
  const rows = {};
  for (const [name, shape] of Object.entries(SHAPES)) {
    const tasks = (count) => Array.from({ length: count }, (_, n) => task(`t${n}`, shape(n)));
    const [small, large] = [planText(tasks(200)), planText(tasks(2000))];
    const file = repo.planFile(tasks(2000));
    const times = [[], [], []];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, text] of [small, large].entries())
        times[index].push(
          await timed(async () => expect((await assessPlan(text, async () => project)).plan).toBeDefined()),
        );
      times[2].push(await timed(() => repo.ok('plan', 'check', file)));
    }
    const [few, many, cli] = times.map(median);
    rows[name] = { 200: few, 2000: many, ratio: Number((many / few).toFixed(1)), '2000, whole CLI': cli };
  }
  show(`plan check in a repository of 2,000 files: medians of ${ROUNDS}, in ms`, rows);
  for (const row of Object.values(rows)) expect([row[2000] < 1000, row.ratio < 15]).toEqual([true, true]);
}, 300_000);
