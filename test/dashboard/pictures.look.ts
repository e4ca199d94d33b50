// Not a test: `npm run pictures` saves the dashboard's looks in the system's temporary folder, and the README's in docs/.
import os from 'node:os';
import path from 'node:path';
import { it } from 'vitest';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { newPage, startDashboard } from '../support/browser.ts';
import { crew, spend, step, tangle } from '../support/busy.ts';
import { makeRepo } from '../support/repo.ts';

async function pictures(repo, name, chosen) {
  const { url } = await startDashboard(repo);
  const { page } = await newPage(repo, url);
  const save = (look, fullPage = true) =>
    page.screenshot({ path: path.join(os.tmpdir(), `paceline-${name}-${look}.png`), fullPage });
  const open = async (colorScheme, width) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 860 });
    await page.goto(url);
    await page.locator('.node').first().waitFor();
  };
  await open('light', 1360);
  await save('light');
  if (name === 'small') await page.screenshot({ path: path.join(ROOT, 'docs', 'dashboard.png'), fullPage: true });
  await open('dark', 1360);
  await save('dark');
  await page.locator(`.tasks [data-task="${chosen}"]`).click();
  await page.getByRole('region', { name: 'Brief' }).waitFor();
  await save('task', false);
  await open('light', 390);
  await save('narrow');
}

const config = { parallel: 6, budget: { sprint: 10 }, verify: { test: 'sleep 0.6' } };

it('five tasks', async () => {
  const repo = makeRepo({ name: 'shop-api', config });
  const tasks = [
    step('bucket', 'Add a token bucket'),
    step('settings', 'Read limits from the settings'),
    step('middleware', 'Refuse a client past its limit', ['bucket']),
    step('metrics', 'Count refused requests', ['bucket']),
    step('routes', 'Limit the public routes', ['middleware', 'settings']),
  ];
  await repo.approved(tasks, { title: 'Rate limiting' });
  const begin = await crew(repo);
  const [bucket, settings] = [await begin('bucket'), await begin('settings')];
  await settings.finish('draft', 2000);
  await bucket.finish('done', 1500);
  const [middleware, metrics] = [await begin('middleware'), await begin('metrics')];
  await middleware.write('// draft\n');
  await middleware.write('// stray\n', 'src/app.js');
  await settings.finish('done', 2500);
  await middleware.write('// second draft\n');
  await metrics.write('// draft\n');
  for (const _ of [1, 2, 3]) await metrics.run('npm test -- metrics', 'Exit code 1\nnot ok 1 - counts');
  for (const [id, dollars] of Object.entries({ bucket: 0.62, settings: 0.94, middleware: 0.48, metrics: 0.71 }))
    spend(repo, id, dollars);
  await pictures(repo, 'small', 'settings');
});

it('sixty tasks', async () => {
  const repo = makeRepo({ name: 'shop-api', config: { ...config, verify: {} } });
  const tasks = tangle(60, 22);
  await repo.approved(tasks, { title: 'Move to the new API' });
  const begin = await crew(repo);
  for (let round = 0; round < 5; round++) {
    const ready = (await repo.status()).tasks.filter(({ state }) => state === 'ready').slice(0, 5);
    const agents = [];
    for (const { id } of ready) agents.push(await begin(id));
    for (const [index, agent] of agents.entries()) {
      spend(repo, ready[index].id, 0.2 + index / 20);
      if (round === 4) await agent.write('// draft\n');
      else if (round === 3 && index === 1) for (const text of ['a', 'b', 'c']) await agent.finish(text);
      else await agent.finish();
    }
  }
  await pictures(repo, 'large', (await repo.status()).tasks.find(({ state }) => state === 'failed').id);
}, 300_000);
