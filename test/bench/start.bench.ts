import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { LAUNCHER } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show } from './timing.ts';

const ROUNDS = 15;
const RESPONDER = `process.stdin.on('data', (line) => {
  process.stdout.write(JSON.stringify({ jsonrpc: '2.0', id: JSON.parse(line).id, result: {} }) + '\\n');
});`;
const INITIALIZE = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'bench', version: '1' } };

async function started(repo, args) {
  const start = performance.now();
  const child = spawn(process.execPath, args, { cwd: repo.repo, env: repo.env, stdio: ['pipe', 'pipe', 'inherit'] });
  const ask = async (method, params) => {
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })}\n`);
    let line = '';
    while (!line.endsWith('\n')) line += await once(child.stdout, 'data');
    return JSON.parse(line).result;
  };
  const hello = await ask('initialize', INITIALIZE);
  const ms = performance.now() - start;
  const megabytes = async () => {
    await sleep(1000);
    return (Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)], { encoding: 'utf8' })) * 1024) / 1e6;
  };
  const end = () => Promise.all([once(child, 'close'), child.stdin.end()]);
  return { ms, hello, ask, megabytes, end };
}

it('answers initialize within 5 times a bare Node responder, and rests in 70 MB', async () => {
  const repo = makeRepo({ files: { 'responder.cjs': RESPONDER } });
  await repo.approved([task('a'), task('b')]);
  const programs = { 'bare Node': ['responder.cjs'], Paceline: [LAUNCHER, 'server'] };
  const times = { 'bare Node': [], Paceline: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, args] of Object.entries(programs)) {
      const { ms, hello, end } = await started(repo, args);
      if (name === 'Paceline') expect(hello.serverInfo.name).toBe('paceline');
      times[name].push(ms);
      await end();
    }
  }
  const rows = {};
  for (const [name, args] of Object.entries(programs)) {
    const { ask, megabytes, end } = await started(repo, args);
    await ask('tools/list');
    const resting = await megabytes();
    expect((await ask('tools/call', { name: 'sprint_status' })).isError).toBeUndefined();
    rows[name] = {
      ms: median(times[name]),
      ratio: Number((median(times[name]) / median(times['bare Node'])).toFixed(2)),
      'MB at rest': Number(resting.toFixed(1)),
      'MB after sprint_status': Number((await megabytes()).toFixed(1)),
    };
    await end();
  }
  show(`From spawn to the reply to initialize, medians of ${ROUNDS}; resident memory`, rows);
  expect(rows.Paceline.ratio).toBeLessThanOrEqual(5);
  expect(rows.Paceline['MB at rest']).toBeLessThanOrEqual(70);
});
