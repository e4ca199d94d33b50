import fs from 'node:fs';
import { expect, it } from 'vitest';
import { dollarText } from '../../engine/figures.ts';
import { costOf, priceOf } from '../../engine/money/prices.ts';
import { connect } from '../support/client.ts';
import { planningOf, TWO } from '../support/planning.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const used = (fields) => ({
  model: 'claude-sonnet-4-5',
  input: 0,
  output: 0,
  cache_read: 0,
  cache_write: 0,
  ...fields,
});

/** As an agent's CLI would have had it booked. */
function book(repo, role, dollars, fields = {}) {
  const spent = [{ source: crypto.randomUUID(), role, usage: [used({ input: 1, dollars })], ...fields }];
  fs.appendFileSync(
    repo.journal,
    `${JSON.stringify({ at: new Date().toISOString(), sprint: 0, events: [], spent })}\n`,
  );
}

it('prefers a reported figure, estimates the rest, and never takes an unknown price for zero', () => {
  const million = { input: 1e6, output: 1e6, cache_read: 1e6, cache_write: 1e6 };
  expect(costOf([used(million)])).toMatchObject({ dollars: 3 + 15 + 0.3 + 3.75, basis: 'estimated' });
  expect(costOf([used({ ...million, dollars: 1 }), used({ input: 1e6 })])).toMatchObject({
    dollars: 4,
    basis: 'partly estimated',
  });
  expect(costOf([used(million)], { 'claude-sonnet-4-5': { input: 1, output: 2 } }).dollars).toBe(5);
  expect(costOf([used({ model: 'constructor', input: 5 })]).unpriced).toEqual(['constructor']);
  const names = [
    'claude-sonnet-4-5-20250929',
    'us.anthropic.claude-sonnet-4-5-20250929-v1:0',
    'anthropic/claude-sonnet-4-5',
    'claude-sonnet-4-5[1m]',
    'claude-sonnet-4-5-1',
  ];
  expect(names.map((name) => priceOf(name)?.input)).toEqual([3, 3, 3, 3, undefined]);
  expect([0, 0.00004, 0.05, 0.0123, 1.005, 20].map(dollarText)).toEqual([
    '$0.00',
    '$0.00004',
    '$0.05',
    '$0.012',
    '$1.00',
    '$20.00',
  ]);
});

it('offers only the tasks that the budget covers beside one another', async () => {
  const repo = makeRepo({ config: { budget: { sprint: '$5', task: 2 } } });
  expect(await repo.approved([task('a'), task('b'), task('c')])).toContain(
    'Budget: $5.00 for the sprint and $2.00 for each task. Worst case: $5.00',
  );
  const { offered, call } = await connect(repo);
  expect(await offered()).toEqual(['a', 'b']);
  expect((await call('task_begin', { task: 'c' })).text).toContain(
    'may need $2.00, and $1.00 is not set aside for others',
  );
  book(repo, 'planner', 3.5);
  expect(await repo.status()).toMatchObject({
    spend: { dollars: 3.5, basis: 'reported' },
    next: expect.stringContaining('The budget covers no more'),
  });
  await repo.ok('approve', '--budget', '$10');
  expect(await repo.states()).toEqual({ a: 'ready', b: 'ready', c: 'ready' });
  repo.configure({ budget: 7 });
  expect(await repo.ok('approve')).toContain('Budget: $7.00 for the sprint.');
});

it('shows the worst and the likely cost in a dry run, which changes nothing', async () => {
  const repo = makeRepo({ config: { budget: { task: 3 }, models: 'Balanced' } });
  expect(await repo.submit([task('a'), task('b')])).toContain('Likely cost: unknown');
  book(repo, 'executor', 1, { task: 'a', size: 'S', attempt: 1 });
  book(repo, 'executor', 0.5, { task: 'a', size: 'S', attempt: 2 });
  book(repo, 'executor', 2.5, { task: 'b', size: 'M', attempt: 1 });
  await repo.ok('close', '--abandon');
  await repo.submit([task('c'), task('d', { size: 'XS', agent: 'Codex', model: 'own' })]);
  const journal = repo.read(repo.journal);
  expect(JSON.parse(await repo.ok('run', '--dry-run', '--agent-command', 'touch "$OUT/ran"', '--json'))).toMatchObject({
    cost: { worst: 6, likely: 1.5 + 2 },
    spend: { dollars: null, basis: 'unknown' },
    work: [
      { agent: 'the agent command', model: null },
      { agent: 'codex', model: 'own' },
    ],
    problem: expect.stringContaining('The price of own is unknown'),
  });
  expect([repo.read(repo.journal), fs.readdirSync(repo.out)]).toEqual([journal, []]);
});

it("starts no agent whose role has spent its cap, and submits a draft that the critics' cap leaves unread", async () => {
  const repo = makeRepo({
    config: { budget: { roles: { critic: 1, reviewer: 0 } }, models: { planner: 'claude-opus-5' } },
  });
  const { jobs, draft, next, agent } = await planningOf('Write both', repo);
  const main = agent({ cwd: repo.repo });
  expect(await main.verdict('Agent', { subagent_type: 'paceline:reviewer' })).toBe('budget');
  expect((await main.before('Agent', { subagent_type: 'paceline:planner' })).hookSpecificOutput.updatedInput).toEqual({
    subagent_type: 'paceline:planner',
    model: 'opus',
  });
  await jobs();
  await draft('draft-1', { plan: TWO });
  book(repo, 'critic', 1);
  expect((await next()).tell).toContain(
    'claims-1 did not run, for the budget: the critic role has spent $1.00 of its $1.00',
  );
  expect(await repo.ok('approve')).toContain('Critique: skipped');
});

it.each([
  [{ budget: { sprnt: 5 } }, 'Did you mean sprint?'],
  [{ budget: '5,50' }, 'budget.sprint must be a number'],
  [{ budget: { task: -1 } }, 'budget.task must be >= 0'],
  [{ prices: { mine: { input: 1 } } }, 'output is missing'],
  [{ models: { executor: '--yolo' } }, "models.executor must be a model's name"],
])('refuses the config %j', async (config, message) => {
  const repo = makeRepo({ config });
  expect(await repo.refused('plan', 'submit', repo.planFile([task('a')]))).toContain(message);
});
