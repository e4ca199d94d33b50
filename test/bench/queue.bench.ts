import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { noting, runsOf } from '../support/queue.ts';
import { makeRepo } from '../support/repo.ts';
import { show } from './timing.ts';

const ids = [...'abcdefgh'];
/** Each agent waits until all eight have begun. */
const MEET = 'touch "$OUT/at-$PACELINE_TASK"; until [ $(ls "$OUT" | grep -c ^at-) = 8 ]; do sleep 0.05; done';

async function sprint(agent, slots) {
  const repo = makeRepo({ config: { verify: { test: `${noting('suite')}; sleep 2; ! grep -qs poison *.txt` } } });
  await repo.approved(ids.map((id) => task(id)));
  await repo.run(agent, '--parallel', String(slots));
  const entries = repo
    .read(repo.journal)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => JSON.parse(line));
  const times = (type) =>
    entries.filter(({ events }) => events.some((each) => each.type === type)).map(({ at }) => Date.parse(at));
  const tasks = Object.values(await repo.tasks());
  return {
    merged: tasks.filter(({ state }) => state === 'merged').length,
    'sent back': tasks.filter(({ state, attempts }) => state !== 'merged' || attempts > 1).length,
    runs: runsOf(repo, 'suite').length - 1,
    seconds: Math.round((times('task-merged').at(-1) - times('task-verifying')[0]) / 100) / 10,
  };
}

it('eight tasks that finish together, with a 2 s test suite', async () => {
  const rows = {
    'One at a time': await sprint(WRITE, 1),
    Together: await sprint(`${MEET}; ${WRITE}`, 8),
    'Together, one broken': await sprint(`${MEET}; ${WRITE}; [ $PACELINE_TASK != e ] || echo poison > e.txt`, 8),
  };
  show('The merge queue', rows);
  expect(rows.Together).toMatchObject({ merged: 8, 'sent back': 0 });
  expect(rows.Together.runs).toBeLessThanOrEqual(3);
  expect(rows['Together, one broken']).toMatchObject({ merged: 7, 'sent back': 1 });
}, 300_000);
