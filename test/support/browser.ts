import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome'];

export const CHROMIUM =
  process.env.CHROMIUM ??
  process.env.PATH.split(path.delimiter)
    .flatMap((dir) => NAMES.map((name) => path.join(dir, name)))
    .find((file) => fs.existsSync(file));

/** Starts the real `paceline dashboard`, and returns the address that it prints. */
export async function startDashboard(repo, ...args) {
  const { child, ended } = repo.start(['dashboard', ...args]);
  const [first] = await Promise.race([once(child.stdout, 'data'), ended.then(() => [''])]);
  const url = /http[^\s"]+/.exec(String(first))?.[0];
  if (!url) throw new Error((await ended).all);
  return { url, child, ended };
}

/** A page in real Chromium. `trouble` gathers its errors, its dialogs, and its requests to any other server. */
export async function newPage(repo, url, options = {}) {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu'] });
  repo.onDone(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, ...options });
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
  page.on('dialog', (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url().startsWith(new URL(url).origin) || trouble.push(request.url()));
  return { page, trouble };
}
