import { expect, it } from 'vitest';
import { typed } from '../support/client.ts';
import { marks, planningOf } from '../support/planning.ts';
import { planText, task, WRITE } from '../support/plans.ts';

/** Up to the judges. `scores` gives the marks for the patch, which is the smallest change, and for the module. */
async function argued() {
  const planning = await planningOf('--debate Store sessions');
  const { jobs, ok, brief } = planning;
  expect(await jobs()).toEqual(['propose-smallest', 'propose-structure']);
  expect(await brief('propose-structure')).toContain('the best structure');
  await ok('plan_debate', { job: 'propose-smallest', text: 'A patch\n## Decision\nIn place.' });
  await ok('plan_debate', { job: 'propose-structure', text: 'A module\nApart.' });
  expect(await jobs()).toEqual(['attack']);
  expect(await brief('attack')).toContain('really cost');
  await ok('plan_debate', { job: 'attack', text: 'Both cost too much.' });
  for (const job of await jobs())
    await ok('plan_debate', { job, text: job.endsWith('smallest') ? 'It is overbuilt.' : 'It will rot.' });
  expect(await jobs()).toEqual(['judge-1', 'judge-2', 'judge-3']);
  const [small, large] = /Design A\n```\nA patch/.test(await brief('judge-1')) ? ['A', 'B'] : ['B', 'A'];
  const judge = (job, patch, module) =>
    ok('plan_debate', { job, text: `Said by ${job}.`, scores: { [small]: patch, [large]: module } });
  return { ...planning, small, large, judge };
}

it('adds up blind scores, keeps the dissent, lets the user overrule, and commits the record with the sprint', async () => {
  const { jobs, next, brief, draft, refusal, judge, small, large, repo } = await argued();
  await judge('judge-1', marks(3), marks(3, { correctness: 5 }));
  const blind = await brief('judge-2');
  expect(blind).toMatch(/Design B[\s\S]*Design A[\s\S]*It will rot/);
  expect(blind).not.toMatch(/smallest|structure|Said by|%|weight/);
  expect(await refusal('plan_debate', { job: 'judge-2', text: 'x', scores: { A: marks(3), B: {} } })).toContain(
    'Score both',
  );
  await judge('judge-2', marks(3, { cost: 4 }), marks(3));
  expect(await next({ ended: true })).toMatchObject({
    dispatch: [{ description: 'draft-1' }],
    tell: expect.stringContaining(`--choose ${small}`),
  });
  expect(await brief('draft-1')).toMatch(/chosen by debate\n```\nA module[\s\S]*Both cost too much[\s\S]*It will rot/);
  await draft('draft-1', { plan: planText([task('a')]) });
  const { tell } = await next();
  expect(tell).toContain(`design ${large}, "A module" (66%) and not ${small}, "A patch" (61.5%)`);
  const record = repo.read(/dissent: (.*?\.md)/.exec(tell)[1]);
  expect(record).toContain(
    `## Dissent\n\njudge-2 preferred ${small}:\n\n> Said by judge-2.\n\nThe author of ${small} replied:\n\n> It is overbuilt.`,
  );
  expect([record.includes('No scores came from judge-3'), record.match(/^## Decision/gm).length]).toEqual([true, 1]);

  expect(typed(repo, 'paceline:sprint-plan', `--choose ${small}`, { PACELINE_AGENT: '1' }).reason).toContain(
    'Only a person',
  );
  typed(repo, 'paceline:sprint-plan', `--choose ${small.toLowerCase()} We ship on Friday`);
  expect(await jobs()).toEqual(['draft-2']);
  await draft('draft-2', { edits: [{ old: 'Write a.txt.', new: 'Patch it.' }] });
  await next();
  const shown = await repo.ok('approve');
  expect([shown.includes('Design, by debate: A patch'), shown.includes('A module')]).toEqual([true, false]);
  await repo.run(WRITE);
  await repo.land();
  expect(repo.read(/as (docs\/decisions\/.*-store-sessions\.md)/.exec(shown)[1])).toContain(
    `The user overruled the judges, who chose ${large}.\n\n> We ship on Friday`,
  );
});

it('gives a tie to the smaller change', async () => {
  const { jobs, brief, judge } = await argued();
  for (const job of ['judge-1', 'judge-2', 'judge-3']) await judge(job, marks(4), marks(4));
  expect(await brief((await jobs())[0])).toContain('chosen by debate\n```\nA patch');
});

it('decides nothing when no judge scores', async () => {
  const { next, repo } = await argued();
  expect(await next({ ended: true })).toMatchObject({
    dispatch: [],
    tell: expect.stringContaining('No judge gave scores'),
  });
  expect((await repo.status()).sprint).toBeNull();
});
