import path from 'node:path';
import { expect, it } from 'vitest';
import { costOf, PRICES } from '../../engine/money/prices.ts';
import { claude, type } from '../../scripts/host/claude.ts';
import { ServiceError, use } from '../../scripts/host/model.ts';
import { sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast } from '../support/cast.ts';
import { withClaude } from '../support/headless.ts';
import { planText, task } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const args = ['--plugin-dir', ROOT];
const TOKENS = { input: 10_000, output: 1000, cache_read: 5000, cache_write: 2000 };
const priceOfRequest = (model) => costOf([{ model, ...TOKENS }]).dollars;
const REQUEST = priceOfRequest('claude-opus-5-5');
const idIn = (brief) => /^# Task (\S+):/m.exec(brief)?.[1];
const write = (brief, content = 'done') =>
  use('Write', { file_path: path.join(worktreeIn(brief), `${idIn(brief)}.txt`), content });

async function* finishing({ prompt }) {
  yield write(prompt);
  return 'Wrote the file.';
}

it('runs a task in Claude Code under the guard, and records what it reports', async () => {
  const repo = makeRepo({ config: { models: 'budget' } });
  const heard = [];
  await withClaude(repo, async function* ({ prompt, model, tools }) {
    heard.push(
      model,
      tools.filter((name) => name.includes('paceline')),
    );
    heard.push(yield use('Write', { file_path: path.join(worktreeIn(prompt), 'stray.txt'), content: '' }));
    heard.push(yield use('Bash', { command: 'git branch --force main HEAD' }));
    heard.push(yield use('Bash', { command: 'node -e "1"' }));
    yield write(prompt);
    heard.push(yield use('Bash', { command: 'test -f a.txt' }));
    return 'Wrote the file.';
  });
  await repo.approved([task('a')]);
  await repo.ok('run', '--agent', 'claude');
  expect(heard).toEqual([
    'claude-haiku-5-5',
    expect.not.arrayContaining([expect.stringContaining('plan_submit')]),
    expect.stringContaining('(scope)'),
    expect.stringContaining('(executor-git)'),
    expect.stringMatching(/approval|permission/i),
    expect.not.stringMatching(/approval|permission|stopped/i),
  ]);
  expect(repo.git('log', '-1', '--format=%b', `${SPRINT}^2`)).toBe('Wrote the file.');
  expect((await repo.tasks()).a.spend).toMatchObject({
    dollars: expect.closeTo(6 * priceOfRequest('claude-haiku-5-5'), 6),
    basis: 'reported',
    tokens: { input: 60_000, output: 6000, cache_read: 30_000, cache_write: 12_000 },
    attempts: [{ attempt: 1 }],
  });
});

it('reports a Claude Code that is missing or signed out before any task starts', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const { PATH } = repo.env;
  await withClaude(repo, finishing);
  const run = async (env) => (await repo.start(['run'], { env }).ended).all;
  expect(await run({ ANTHROPIC_API_KEY: undefined })).toContain('claude is signed out');
  repo.write({ '../broken/claude': '#!/bin/sh\nexec no-such-program\n' });
  expect(await run({ PATH: `${repo.dir}/broken:${PATH}` })).toContain('npm install --global @anthropic-ai/claude-code');
  expect((await repo.status()).sprint.state).toBe('planning');
});

it('waits out a rate limit at no cost in attempts, and ends the run at a refused login', async () => {
  const repo = makeRepo({ config: { run: { backoff: 1 } } });
  const statuses = [429, 401];
  await withClaude(repo, (opening) => {
    const status = statuses.shift();
    if (status) throw new ServiceError(status);
    return finishing(opening);
  });
  repo.env.CLAUDE_CODE_MAX_RETRIES = '0';
  await repo.approved([task('a')]);
  expect(await repo.refused('run')).toMatch(/rate limit, and waits 1 s[\s\S]*refused by its service/);
  await repo.ok('run');
  expect((await repo.tasks()).a).toMatchObject({ state: 'merged', attempts: 1 });
});

/** Spends without end, and never trips a runaway limit. */
async function* spendthrift(brief, count) {
  for (let step = 0; ; step++) {
    await count(step);
    yield write(brief, String(step));
  }
}

it.each(['headless', 'in Claude Code'])('passes the cap by at most one request for each agent, %s', async (where) => {
  const cap = 12.5 * REQUEST;
  const repo = makeRepo({ config: { budget: { sprint: cap }, parallel: 2 } });
  let requests = 0;
  let writers = 0;
  // Neither may spend it all before the other has written something.
  const count = async (step) => {
    requests++;
    if (step !== 1) return;
    writers++;
    await expect.poll(() => writers).toBe(2);
  };
  await repo.approved([task('a'), task('b'), task('c')]);
  if (where === 'headless') {
    await withClaude(repo, ({ prompt }) => spendthrift(prompt, count));
    await repo.refused('run');
  } else {
    async function* executor(id) {
      requests++;
      yield* spendthrift(yield sprintTool('task_begin', { task: id }), count);
    }
    await type(repo, '/sprint-start', { args, cast: cast({ executor }) });
  }
  const { spend, tasks, next } = await repo.status();
  expect(requests * REQUEST).toBeGreaterThan(cap);
  expect(requests * REQUEST).toBeLessThanOrEqual(cap + 2 * REQUEST);
  // A request that was under way when its agent was ended may never be reported.
  expect(spend.dollars).toBeGreaterThan(Math.max(cap, (requests - 2) * REQUEST));
  expect(tasks.map(({ state, reason }) => `${state} ${reason}`)).toEqual([
    expect.stringMatching(/^stopped budget: the sprint has spent/),
    expect.stringMatching(/^stopped budget: the sprint has spent/),
    expect.stringMatching(/^waiting waits for budget/),
  ]);
  expect([next, repo.git('show', 'feat/1-add-a:a.txt')]).toEqual([
    expect.stringContaining('--budget'),
    expect.stringMatching(/^\d+$/),
  ]);
});

it('stops one task at its own cap while the rest go on, and goes on with it under a larger one', async () => {
  const repo = makeRepo({ config: { budget: { task: 3.5 * REQUEST } } });
  let isThrifty = false;
  await withClaude(repo, (opening) =>
    idIn(opening.prompt) === 'a' && !isThrifty ? spendthrift(opening.prompt, () => {}) : finishing(opening),
  );
  await repo.approved([task('a'), task('b')]);
  await repo.refused('run');
  expect(await repo.states()).toEqual({ a: 'stopped', b: 'merged' });
  expect(await repo.refused('run')).toContain('waits for budget: task a has spent');
  isThrifty = true;
  repo.configure({ budget: { task: 1 } });
  await repo.ok('run', '--approve');
});

it('sums the transcripts in Claude Code by attempt and role, and gives the last attempt to a stronger model', async () => {
  const repo = makeRepo({ config: { models: { profile: 'balanced', executor: 'haiku' } } });
  await repo.approved([task('a', { check: 'grep opus a.txt' })]);
  async function* executor(id, { model }) {
    const brief = yield sprintTool('task_begin', { task: id });
    yield use('Read', { file_path: path.join(worktreeIn(brief), 'a.txt') });
    yield write(brief, model);
    while ((yield sprintTool('task_finish', { summary: '' })).includes('call task_finish again'));
  }
  await type(repo, '/sprint-start', { args, cast: cast({ executor }) });
  const { spend, tasks } = await repo.status();
  const haiku = priceOfRequest('claude-haiku-5-5');
  expect(tasks[0]).toMatchObject({ state: 'merged', attempts: 3, spend: { basis: 'estimated' } });
  expect(tasks[0].spend.attempts.map(({ dollars }) => dollars)).toEqual(
    [4 * haiku, 2 * haiku, 5 * REQUEST].map((sum) => expect.closeTo(sum, 6)),
  );
  expect([spend.dollars, Object.keys(spend.roles).sort()]).toEqual([tasks[0].spend.dollars, ['executor', 'main']]);
});

it('plans a goal headlessly, and runs it only with --approve and a budget', async () => {
  const repo = makeRepo();
  const planner = cast({ plan: planText([task('a')]) });
  await withClaude(repo, (opening) => (idIn(opening.prompt) ? finishing(opening) : planner(opening)));
  expect(await repo.refused('run', '--goal', 'Add a', '--approve')).toContain('give a budget');
  expect(await repo.refused('run', '--goal', 'Add a')).toMatch(/Nothing was run[\s\S]*a: Add a/);
  await repo.ok('close', '--abandon');
  expect(await repo.refused('plan', 'Add a; $(touch x)', '--budget', '0.01')).toContain(
    'Planning did not reach a plan',
  );
  expect(await repo.ok('plan', 'Add a; $(touch x)', '--budget', '5')).toMatch(
    /Planned sprint 2[\s\S]*\$5.00 for the sprint/,
  );
  expect((await repo.status()).sprint.approved).toBe(false);
  await repo.ok('close', '--abandon');
  const { spend } = JSON.parse(await repo.ok('run', '--goal', 'Add a', '--approve', '--budget', '5', '--json'));
  expect([spend.roles.planner.dollars, spend.roles.executor.dollars]).toEqual([
    expect.closeTo(2 * REQUEST),
    expect.closeTo(2 * REQUEST),
  ]);
}, 300_000);

it('has the prices that Claude Code reckons with, and takes none from it for a model that it does not know', async () => {
  const repo = makeRepo();
  for (const model of Object.keys(PRICES)) {
    const { stdout } = await claude(repo, { args: ['-p', 'Hello', '--output-format', 'json', '--model', model] });
    expect([model, JSON.parse(stdout).total_cost_usd]).toEqual([model, expect.closeTo(priceOfRequest(model), 6)]);
  }
  await withClaude(repo, finishing);
  await repo.approved([task('a', { model: 'home-made' })]);
  expect(await repo.ok('run')).toContain('Spent: unknown (no price for home-made)');
});

it('carries on with the work, headless and with guidance, after Claude Code is killed in mid-task', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  async function* executor(id) {
    yield write(yield sprintTool('task_begin', { task: id }), 'first');
    process.kill(Number(/claude agent .*\(pid (\d+)/.exec(repo.git('worktree', 'list', '--porcelain'))[1]), 'SIGKILL');
  }
  await expect(type(repo, '/sprint-start', { args, cast: cast({ executor }) })).rejects.toThrow('ended with status');
  let heard = '';
  await withClaude(repo, async function* ({ prompt }) {
    await repo.ok('task', 'a', 'guide', 'Leave it as it is');
    heard = yield use('Read', { file_path: path.join(worktreeIn(prompt), 'a.txt') });
  });
  await repo.ok('run');
  expect(heard).toMatch(/first[\s\S]*Guidance for your task: Leave it as it is/);
  await repo.land();
  expect([repo.read('a.txt'), repo.branches(), repo.worktrees()]).toEqual(['first', ['main'], [repo.repo]]);
});
