import { expect, it } from 'vitest';
import { aboutToFinish, runsOf } from '../support/queue.ts';
import { SPRINT } from '../support/repo.ts';

it('tests waiting tasks together, sends the culprit alone back, and moves the branch only to tested trees', async () => {
  const { repo, together } = await aboutToFinish([...'abcd'], '! grep -qs poison *.txt', { texts: { c: 'poison' } });
  const answers = await together();
  expect(answers.c).toMatch(/Not merged: attempt 1 of 3[\s\S]*the repository's tests/);
  expect(await repo.tasks()).toMatchObject({
    a: { state: 'merged', attempts: 1 },
    b: { state: 'merged', attempts: 1 },
    c: { state: 'running', attempts: 1 },
    d: { state: 'merged', attempts: 1 },
  });
  // All four; a and b; those with c, and its retry; and a, b and d.
  const [, half, culprit, retry, rest, ...more] = runsOf(repo, 'suite');
  expect([retry, more]).toEqual([culprit, []]);
  expect(repo.git('log', '--walk-reflogs', '--format=%T', SPRINT).split('\n').slice(0, -1)).toEqual([rest, half]);
});
