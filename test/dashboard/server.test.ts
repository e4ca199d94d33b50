import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { expect, it } from 'vitest';
import { startDashboard } from '../support/browser.ts';
import { typed } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

async function ask(url, route, options = {}) {
  const [response] = await once(http.request(new URL(route, url), options).end(), 'response');
  const [chunk] = await once(response, 'data');
  response.destroy();
  return { status: response.statusCode, headers: response.headers, body: String(chunk) };
}

it('answers only a GET with its token, its own Host and no foreign Origin, and changes nothing', async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  const journal = repo.read(repo.journal);
  const { url, child, ended } = await startDashboard(repo);
  const { search, port, hostname } = new URL(url);
  expect(hostname).toBe('127.0.0.1');
  for (const route of ['/', '/page.js', '/page.css', '/layout.js', '/events', '/task', '/log']) {
    const whole = `${route}${search}&sprint=1&id=a`;
    const answers = await Promise.all([
      ask(url, whole),
      ask(url, whole, { headers: { host: `localhost:${port}`, origin: `http://localhost:${port}` } }),
      ask(url, route),
      ask(url, `${route}?token=${'x'.repeat(32)}`),
      ask(url, whole, { headers: { host: `other.example:${port}` } }),
      ask(url, whole, { headers: { origin: 'http://other.example' } }),
      ask(url, whole, { headers: { origin: 'null' } }),
      ask(url, whole, { method: 'POST' }),
    ]);
    expect(
      answers.map(({ status }) => status),
      route,
    ).toEqual([200, 200, 403, 403, 403, 403, 403, 405]);
  }
  expect((await ask(url, search)).headers['content-security-policy']).toContain("default-src 'none'");
  for (const route of [`/cli.cjs${search}`, `/log${search}&sprint=1&id=../../journal`, `/task${search}&sprint=9&id=a`])
    expect((await ask(url, route)).status, route).toBe(404);
  if (os.platform() === 'linux') {
    const listening = new RegExp(`(\\w+):${Number(port).toString(16).padStart(4, '0')} 0+:0000 0A`, 'i');
    expect(listening.exec(fs.readFileSync('/proc/net/tcp', 'utf8'))[1]).toBe('0100007F');
  }
  expect(await repo.refused('dashboard', '--port', port)).toContain(`Port ${port} is in use`);
  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
  expect(repo.read(repo.journal)).toBe(journal);
});

it('says so on the page when there is no sprint or the journal is damaged, and ends when it is idle', async () => {
  const repo = makeRepo();
  const { url } = await startDashboard(repo, '--json');
  const events = async () => (await ask(url, `/events${new URL(url).search}`)).body;
  await expect.poll(events).toContain('No sprint is open');
  repo.write({ '.git/paceline/journal.jsonl': 'nonsense\n' });
  await expect.poll(events).toContain('is damaged at line 1');
  expect(await repo.ok('dashboard', '--idle', '1')).toContain('The dashboard is at http://127.0.0.1:');
});

it('/sprint-dashboard leaves it running in the background', async () => {
  const repo = makeRepo();
  const [, url, pid] = /at (\S+)\nIt runs as process (\d+)/.exec(
    typed(repo, 'paceline:sprint-dashboard').systemMessage,
  );
  repo.onDone(() => void process.kill(Number(pid)));
  expect((await ask(url, url)).body).toContain('<title>Paceline</title>');
});

it("is no part of the MCP server's bundle", () => {
  const bundles = createRequire(import.meta.url)('../../scripts/launcher/launch.cjs').ensureBundles();
  const having = (text) =>
    fs.readdirSync(bundles).filter((name) => fs.readFileSync(path.join(bundles, name), 'utf8').includes(text));
  expect(having('The dashboard is read-only')).toEqual(['cli.cjs']);
  expect(having('The guard has denied nothing')).toEqual(['page.js']);
  expect(having('network-simplex')).toEqual(['layout.js']);
});
