import fs from 'node:fs';
import { expect, it } from 'vitest';
import { CHROMIUM, newPage, startDashboard } from '../support/browser.ts';
import { crew, step, tangle } from '../support/busy.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show } from './timing.ts';

const ids = Array.from({ length: 500 }, (_, index) => `t${index}`);
const GRAPHS = {
  'Random, near needs': tangle(500, 30),
  'Random, far needs': tangle(500, 500),
  'A chain': ids.map((id, index) => step(id, id, index ? [ids[index - 1]] : [])),
  'A fan': ids.map((id, index) => step(id, id, index ? ['t0'] : [])),
};

/** Half of the plan merged, as the journal would have it. */
function mergeHalf(repo, tasks) {
  const entries = tasks.slice(0, 250).flatMap(({ id: task }, index) => {
    const claim = { id: task, owner: { pid: process.pid }, worktree: task };
    const events = [
      { type: 'task-begun', task, claim, branch: task },
      { type: 'task-merged', task },
    ];
    return events.map((event, later) => ({
      at: new Date(Date.now() - (300 - index - later) * 1000),
      sprint: 1,
      events: [event],
    }));
  });
  fs.appendFileSync(repo.journal, entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''));
}

it.skipIf(!CHROMIUM)(
  'the page of a 500-task sprint',
  async () => {
    const rows = [];
    for (const [graph, tasks] of Object.entries(GRAPHS)) {
      const repo = makeRepo();
      await repo.approved(tasks);
      const begin = await crew(repo);
      mergeHalf(repo, tasks);
      const { id } = (await repo.status()).tasks.find(({ state }) => state === 'ready');
      const agent = await begin(id);
      const { url, child } = await startDashboard(repo);
      const { page } = await newPage(repo, url);
      // Timed inside the page, up to the frame that shows it.
      const shown = (selector, text = '') =>
        page.evaluate(
          async ([selector, text]) => {
            while (!document.querySelector(selector)?.textContent.includes(text))
              await new Promise(requestAnimationFrame);
            await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
            return Date.now();
          },
          [selector, text],
        );
      const times = { list: [], graph: [], event: [], call: [] };
      for (let round = 0; round < 5; round++) {
        await page.goto('about:blank');
        const start = Date.now();
        await page.goto(url, { waitUntil: 'commit' });
        times.list.push((await shown('.tasks li:nth-child(500)')) - start);
        times.graph.push((await shown('.node:nth-of-type(500)')) - start);
      }
      for (let round = 0; round < 15; round++) {
        const events = [{ type: 'task-deferred', task: tasks.at(-1).id, by: 'person', reason: `round ${round}.` }];
        let start = Date.now();
        fs.appendFileSync(repo.journal, `${JSON.stringify({ at: new Date(), sprint: 1, events })}\n`);
        times.event.push((await shown(`.tasks [data-task="${tasks.at(-1).id}"]`, `round ${round}.`)) - start);
        start = Date.now();
        await agent.run(`echo ${round}.`);
        times.call.push((await shown(`.tasks [data-task="${id}"]`, `echo ${round}.`)) - start);
      }
      const figures = Object.entries(times).flatMap(([name, all]) => [
        [name, median(all)],
        [`${name} worst`, Math.max(...all)],
      ]);
      rows.push({ shape: graph, ...Object.fromEntries(figures) });
      await page.context().browser().close();
      child.kill();
    }
    show('The dashboard with 500 tasks, ms', rows);
    for (const { graph, event, call } of rows) {
      expect(graph).toBeLessThan(2000);
      expect(Math.max(event, call)).toBeLessThan(500);
    }
  },
  900_000,
);
