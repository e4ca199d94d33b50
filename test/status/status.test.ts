import { expect, it } from 'vitest';
import { widthOf } from '../../engine/views/columns.ts';
import { crew, spend, step } from '../support/busy.ts';
import { typed } from '../support/client.ts';
import { makeRepo } from '../support/repo.ts';

it('shows what each task is doing, with what needs the person first, in every form', async () => {
  const repo = makeRepo({ config: { budget: { sprint: 5 } } });
  expect(await repo.ok('status', '--line')).toBe('');
  const title = `"] --> x <b>\u001b[2J ${'long '.repeat(30)}`;
  await repo.approved([step('a', title), step('b', 'Loop'), step('c', 'Later', ['a'])]);
  const begin = await crew(repo);
  const [a, b] = [await begin('a'), await begin('b')];
  await a.write('x');
  await a.run(`curl -H "Authorization: Bearer ${'s3cret'.repeat(5)}" localhost`);
  for (const _ of [1, 2, 3]) await b.run('make', 'Exit code 2\nno rule');
  spend(repo, 'a', 1.5);
  await expect.poll(repo.tasks.bind(repo)).toMatchObject({
    a: { calls: 2, call_budget: 50, health: { level: 'good' }, needs_person: false, seconds: expect.any(Number) },
    b: { action: 'Bash make', health: { level: 'stuck' }, needs_person: true },
    c: { seconds: null, action: null, health: null },
  });

  const text = await repo.ok('status');
  expect(text).toMatch(
    /Needs you\n▶ running +b +Loop.*3\/50 calls\n +stuck: the same error 3 times[\s\S]*`paceline abort b`[\s\S]*▶ running +a /,
  );
  expect(text).toMatch(/\ds +2\/50 calls +\$1\.50\n +Bash curl .*Bearer \[masked\]/);
  expect(text).toContain('\\u001b[2J');
  const slash = typed(repo, 'paceline:sprint-status').systemMessage;
  for (const line of `${text}${slash}`.split('\n')) expect(widthOf(line), line).toBeLessThanOrEqual(80);
  expect(slash).toMatch(/Needs you\n▶ running +b[\s\S]*`\/sprint-abort b`/);
  expect(await repo.ok('logs', 'a')).toMatch(/Write src\/a.js\n.* Bash curl .*Bearer \[masked\]/);
  expect(await repo.ok('status', '--line')).toBe('Needs you: b stuck · Sprint 1 ░░░░░ 0/3 · 2 running · $1.50/$5.00\n');

  const diagram = await repo.ok('status', '--diagram');
  expect(diagram).toMatch(/^flowchart LR\n {2}t1\["#9654; running · a: #34;#93; --#62; x #60;b#62;#27;[^"]*"\]\n/);
  expect(diagram).toContain('t1 --> t3');
  expect(diagram).toContain('class t1,t2 running');
  expect(await repo.cli('status', '--line', '--watch')).toMatchObject({
    code: 2,
    all: expect.stringContaining('only one'),
  });
});
