import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { spend, tangle } from '../support/busy.ts';
import { entriesOf, repeated } from '../support/history.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show, timed } from './timing.ts';

const TARGET = 1.3;
const AGENT = 'mkdir -p src; echo "// done" > "src/$PACELINE_TASK.js"';
const DETAIL = 'Keep the old entry point working, and say in its comment what replaces it. '.repeat(5);
const config = { verify: { test: 'echo "# pass 2"' } };
const ratioOf = (a, b) => Number((a / b).toFixed(2));

const plan = (count) =>
  tangle(count, 30).map((each) => ({ ...each, do: `${each.do} ${DETAIL}`, accept: ['Old callers still pass'] }));

/** The journal of a real sprint of 20 tasks, from its plan to its close. Only its spend is made up. */
async function finishedSprint() {
  const repo = makeRepo({ config });
  const tasks = plan(20);
  await repo.merged(tasks, AGENT);
  for (let report = 1; report <= 5; report++) for (const { id } of tasks) spend(repo, id, report / 10);
  await repo.land();
  return entriesOf(repo.journal);
}

it('status after 100 finished sprints', async () => {
  const history = repeated(await finishedSprint(), 100);
  const [fresh, old] = [makeRepo({ config }), makeRepo({ config })];
  fs.mkdirSync(path.dirname(old.journal));
  fs.writeFileSync(old.journal, history);
  const status = (repo) => timed(() => repo.ok('status'));
  const compare = async (when) => {
    fs.rmSync(path.join(path.dirname(old.journal), 'cache'), { recursive: true, force: true });
    const first = Math.round(await status(old));
    const times = [];
    for (let round = 0; round < 21; round++) times.push([await status(fresh), await status(old)]);
    const [none, hundred] = [0, 1].map((side) => median(times.map((pair) => pair[side])));
    return { when, none, '100 sprints': hundred, ratio: ratioOf(hundred, none), 'once, with no checkpoint': first };
  };
  const rows = [await compare('Between sprints')];
  for (const repo of [fresh, old]) await repo.approved(plan(20));
  expect((await old.status()).sprint.number).toBe(101);
  rows.push(await compare('With a sprint open'));
  show(`\`status\` with a journal of ${(history.length / 1e6).toFixed(1)} MB, ms`, rows);
  for (const { ratio } of rows) expect(ratio).toBeLessThanOrEqual(TARGET);
}, 300_000);

it('the cost of a task among 50, and among 500', async () => {
  const rows = [];
  for (const tasks of [50, 500]) {
    const repo = makeRepo({ config });
    const planning = await timed(() => repo.approved(plan(tasks)));
    const running = await timed(() => repo.ok('run', '--agent-command', AGENT));
    rows.push({ tasks, 'submit and approve': ratioOf(planning, tasks), run: ratioOf(running, tasks) });
  }
  const [few, many] = rows;
  show(
    'Instant agents and checks, ms for each task',
    rows.map((row) => ({ ...row, ratio: ratioOf(row.run, few.run) })),
  );
  expect(many.run / few.run).toBeLessThanOrEqual(TARGET);
}, 1_800_000);
