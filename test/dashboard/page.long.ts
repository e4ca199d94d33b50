import { expect, it } from 'vitest';
import { CHROMIUM, newPage, startDashboard } from '../support/browser.ts';
import { crew, step } from '../support/busy.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, until } from '../support/repo.ts';

const MARKUP = '<img src=x onerror=alert(1)></button><script>alert(2)</script> "&amp;" `x`';
const inChromium = it.skipIf(!CHROMIUM);
const reads = (locator) => expect.poll(() => locator.innerText());

inChromium('shows a task turn merged without a reload, its live log, and markup as text', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { title: MARKUP, do: '<b>Do</b>' }), task('__proto__', { after: ['a'] })], {
    title: MARKUP,
  });
  const agent = `echo '<i>first</i>'; ${until('more')}; echo second; ${WRITE}; ${until('go')}`;
  const run = repo.start(['run', '--agent-command', agent]);
  const { url } = await startDashboard(repo);
  const { page, trouble } = await newPage(repo, url);
  await page.goto(url);
  await page.evaluate(() => Object.assign(window, { isFirstLoad: true }));
  const [row, node] = ['.tasks', '.graph'].map((panel) => page.locator(`${panel} [data-task="a"]`));
  await reads(row).toMatch(/running[\s\S]*Healthy[\s\S]*<i>first<\/i>/);
  expect(await page.locator('h1').innerText()).toBe(MARKUP);
  expect(await row.innerText()).toContain(MARKUP);
  expect(await node.getAttribute('aria-label')).toBe(`a: ${MARKUP}, running, on the critical path`);

  await node.click();
  const part = (name) => page.getByRole('dialog').getByRole('region', { name });
  await reads(part('Log')).toContain('\n<i>first</i>');
  await reads(part('Brief')).toContain('<b>Do</b>');
  repo.signal('more');
  await reads(part('Log')).toContain('\nsecond');
  await reads(part('Changes')).toContain('a.txt');
  repo.signal('go');
  await reads(part('Checks')).toMatch(/test -f a.txt\s+passed/);
  await reads(part('Changes')).toMatch(/a.txt\s+\+1/);
  await reads(row).toContain('merged');
  expect(await node.getAttribute('class')).toContain('merged');
  expect((await run.ended).code).toBe(0);
  await reads(page.locator('.needs')).toContain('/sprint-review');
  expect(
    await page.evaluate(() => [window.isFirstLoad, document.querySelectorAll('body img, body script').length]),
  ).toEqual([true, 0]);
  expect(trouble).toEqual([]);
});

inChromium(
  'shows health and denials, opens a past sprint, and works from the keyboard on a narrow screen',
  async () => {
    const repo = makeRepo();
    await repo.merged([task('old')]);
    await repo.land();
    await repo.approved([step('a', 'A'), step('b', 'B', ['a'])], { title: 'Second' });
    const a = await (await crew(repo))('a');
    const { url, child } = await startDashboard(repo);
    const { page } = await newPage(repo, url, { viewport: { width: 340, height: 700 }, colorScheme: 'dark' });
    await page.goto(url);
    await a.write('x', 'elsewhere.js');
    await reads(page.locator('.denials')).toMatch(/a\s+denied: scope/);
    for (const _ of [1, 2, 3]) await a.run('make', 'Exit code 2\nno rule');
    await reads(page.locator('.needs')).toContain('stuck: the same error 3 times');
    expect(await page.title()).toMatch(/^Needs you/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(13, 16, 21)');
    await page.getByRole('button', { name: 'Light' }).click();
    await expect.poll(background).toBe('rgb(244, 245, 247)');

    await page.getByLabel('Filter tasks').focus();
    for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('dialog', { name: 'Task b' }).waitFor();
    await page.keyboard.press('Escape');
    await expect.poll(() => page.evaluate(() => document.activeElement.dataset.task)).toBe('b');

    await page.getByLabel('Sprint', { exact: true }).selectOption('1');
    await reads(page.locator('.tasks')).toMatch(/merged\s+old/);
    await page.locator('.timeline [data-task="old"]').click();
    await reads(page.getByRole('region', { name: 'Changes' })).toContain('old.txt');
    child.kill();
    await reads(page.locator('.link')).toBe('Disconnected');
  },
);
