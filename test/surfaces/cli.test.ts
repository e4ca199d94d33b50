import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { VERBS } from '../../cli/verbs.ts';
import { collect } from '../../engine/trackers/tracker.ts';
import { task } from '../support/plans.ts';
import { makeRepo, Repo } from '../support/repo.ts';

it('gives help for every verb, outside a repository too', async () => {
  const repo = new Repo('repo');
  const general = await repo.ok('--help');
  for (const verb of VERBS.keys()) {
    expect(general).toContain(`\n  ${verb} `);
    expect(await repo.ok(...verb.split(' '), '--help')).toContain(`Usage: paceline ${verb}`);
  }
});

it.each([
  [[], 'Usage: paceline VERB'],
  [['statsu'], 'Did you mean status?'],
  [['close', '--marge'], 'Did you mean --merge?'],
  [['close', '--merge=no'], 'takes no value'],
  [['close', '--merge', '--abandon'], 'not both'],
  [['approve', 'now'], 'one argument too many'],
  [['plan', 'check'], 'FILE is missing'],
  [['plan', 'check', 'absent.md'], 'There is no file absent.md'],
  [['plan', 'check', '.'], 'is a folder'],
  [['run', '--agent', 'codex', '--agent-command', 'true'], 'not both'],
  [['run', '--agent', 'clod'], 'one of claude, codex, copilot, opencode'],
  [['run', '--budget', 'lots'], 'budget must be a number'],
  [['plan'], 'GOAL is missing'],
  [['plan', 'shwo'], 'Did you mean plan show?'],
  [['run', '--agent-command'], 'needs a value'],
  [['run', '--agent-command', 'true', '--parallel', '0'], 'parallel must be >= 1'],
  [['task', 'a', 'explode'], 'one of retry, defer, widen, guide'],
])('exits 2 for the misuse %j', async (args, message) => {
  expect(await new Repo('repo').cli(...args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

it('checks a plan as JSON, with exit status 1 for an error', async () => {
  const repo = new Repo('repo');
  const valid = await repo.ok(
    'plan',
    'check',
    repo.planFile([task('a'), task('b'), task('c', { after: ['a'] })]),
    '--json',
  );
  expect(JSON.parse(valid)).toEqual({
    ok: true,
    findings: [],
    batches: [['a', 'b'], ['c']],
    critical_path: ['a', 'c'],
    parallelism: 1.5,
  });
  const invalid = await repo.refused('--json', 'plan', 'check', repo.planFile([task('a', { size: 'L' })]));
  expect(JSON.parse(invalid)).toMatchObject({
    ok: false,
    findings: [{ rule: 'too-large', severity: 'error', task: 'a' }],
    batches: [],
  });
});

it('refuses a huge file and a binary one', async () => {
  const repo = new Repo('repo');
  repo.write({ huge: '', binary: Buffer.from([0x89, 0x50, 0, 0, 0xff]) });
  fs.truncateSync(path.join(repo.repo, 'huge'), 4 * 1024 ** 3);
  expect(await repo.refused('plan', 'check', 'huge')).toContain('limit of 2 MB');
  expect(await repo.refused('plan', 'check', 'binary')).toContain('binary is not UTF-8 or UTF-16 text');
});

it('writes nothing for a refused plan, or to say that there is no sprint', async () => {
  const repo = makeRepo();
  await repo.refused('plan', 'submit', repo.planFile([task('a', { after: ['a'] })]));
  expect(await repo.status()).toMatchObject({ sprint: null, tasks: [] });
  expect(JSON.parse((await repo.cli('review', '--json')).stdout)).toEqual({
    ok: false,
    error: expect.stringContaining('No sprint is open'),
  });
  expect(fs.existsSync(path.dirname(repo.journal))).toBe(false);
});

it('reports each task with the promised fields, and names the tasks for a wrong id', async () => {
  const repo = makeRepo();
  await repo.approved([task('bucket'), task('b', { after: ['bucket'] })]);
  expect((await repo.status()).tasks).toMatchObject([
    { id: 'bucket', issue: 1, state: 'ready', branch: null, attempts: 0, reason: null },
    { id: 'b', issue: 2, state: 'waiting', reason: 'waits for bucket' },
  ]);
  expect(await repo.refused('abort', 'buckte')).toContain('Did you mean bucket?');
});

it('opens one sprint when several are submitted at once', async () => {
  const repo = makeRepo();
  const plan = repo.planFile([task('a')]);
  await Promise.all([1, 2, 3, 4].map(() => repo.ok('plan', 'submit', plan)));
  expect([repo.branches(), (await collect(repo.tracker.issues())).length]).toEqual([['main', 'sprint/1-demo'], 1]);
});
