import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { claude, type } from '../../scripts/host/claude.ts';
import { Network } from '../../scripts/host/network.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast } from '../support/cast.ts';
import { gitServer } from '../support/git-server.ts';
import { planText, task } from '../support/plans.ts';
import { copyPlugin, npm, shareNpmCache } from '../support/plugin.ts';
import { makeRepo } from '../support/repo.ts';

const timeout = 300_000;

async function sprintInClaude(repo, args = []) {
  const options = { args, cast: cast({ plan: planText([task('a')]) }) };
  for (const prompts of [
    '/sprint-plan A goal',
    '/sprint-start --approve',
    ['/sprint-review', '/sprint-close --merge'],
  ]) {
    expect((await type(repo, prompts, options)).denials).toEqual([]);
  }
  expect(repo.read('a.txt')).toBe('a');
}

function publish(repo) {
  const source = copyPlugin(path.join(repo.dir, 'paceline.git'));
  for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'Release']]) repo.git('-C', source, ...args);
  return source;
}

it('runs from a fresh clone with --plugin-dir, in paths with spaces and accents', { timeout }, async () => {
  const repo = makeRepo({ name: 'mon dépôt' });
  shareNpmCache(repo);
  await sprintInClaude(repo, ['--plugin-dir', copyPlugin(path.join(repo.dir, 'mon plugin é'))]);
});

it.each([
  ['the folder of a checkout whose tests have run', async () => ROOT],
  [
    'a git URL',
    async (repo, network) => `${await network.serve(gitServer(repo.dir, repo.env))}/${path.basename(publish(repo))}`,
  ],
])('installs from a marketplace at %s, in under 60 MB with no test tool', { timeout }, async (_, source) => {
  const repo = makeRepo();
  shareNpmCache(repo);
  const network = new Network();
  onTestFinished(() => network.close());
  for (const args of [
    ['marketplace', 'add', await source(repo, network)],
    ['install', 'paceline@paceline'],
  ]) {
    const result = await claude(repo, { args: ['plugin', ...args], network });
    expect(result.code, result.stdout + result.stderr).toBe(0);
  }
  await sprintInClaude(repo);

  const cache = path.join(repo.home, '.claude', 'plugins', 'cache');
  const files = fs.readdirSync(cache, { recursive: true });
  const bytesOnDisk = files.reduce((sum, file) => sum + fs.lstatSync(path.join(cache, file)).blocks * 512, 0);
  expect(bytesOnDisk).toBeLessThan(60e6);
  expect(files.filter((file) => file.endsWith('node_modules/yaml'))).toHaveLength(1);
  expect(
    files.filter((file) => /node_modules\/(vitest|typescript|tsx|fast-check|@biomejs|@anthropic-ai)$/.test(file)),
  ).toEqual([]);
});

it.each([
  ['npm pack', (repo) => path.join(repo.dir, npm(ROOT, 'pack', '--silent', '--pack-destination', repo.dir))],
  ['a git URL', (repo) => `git+${pathToFileURL(publish(repo))}`],
])('runs a sprint with the CLI installed from %s', { timeout }, async (_, source) => {
  const repo = makeRepo();
  const prefix = path.join(repo.dir, 'outils é');
  npm(repo.dir, 'install', '--global', '--prefix', prefix, '--prefer-offline', '--no-audit', source(repo));
  repo.program = [path.join(prefix, 'bin', 'paceline')];
  await repo.merged([task('a')]);
  await repo.land();
  expect(repo.read('a.txt')).toBe('a\n');
});
