import { expect, it } from 'vitest';
import { type } from '../../scripts/host/claude.ts';
import { sprintTool } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cast } from '../support/cast.ts';
import { finding, marks, TWO } from '../support/planning.ts';
import { planText, task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const args = ['--plugin-dir', ROOT];

/** Each agent reads its brief, and makes the one call that `reply` gives for its job. */
async function plan(command, reply) {
  const repo = makeRepo();
  const jobs = [];
  async function* worker(job) {
    jobs.push(job);
    const [tool, input] = reply(job, yield sprintTool('plan_context', { job })) ?? [];
    if (tool) expect(yield sprintTool(tool, { job, ...input })).toMatch(/^(Recorded|The draft is in)/);
    return 'DONE';
  }
  const turn = await type(repo, command, { args, cast: cast({ worker }) });
  expect([turn.denials, repo.git('status', '--porcelain')]).toEqual([[], '']);
  return { repo, jobs, said: turn.said, approval: (await type(repo, '/sprint-approve', { args })).shown };
}

it('a flawed plan is rejected, revised and approved, with nobody there to ask', async () => {
  const questions = [{ question: 'Which case?', recommendation: 'Lower.', file: 'README.md' }];
  const { jobs, approval } = await plan('/sprint-plan Add a and b', (job, brief) => {
    if (job === 'draft-1') return ['plan_draft', { plan: TWO, questions }];
    if (job === 'draft-2')
      return ['plan_draft', { edits: [{ old: '- a.txt', new: '- a.txt\n      - README.md' }], fixed: ['F1'] }];
    return [
      'plan_critique',
      brief.includes('- README.md') ? { findings: [], verified: ['F1'] } : { findings: [finding()] },
    ];
  });
  expect(jobs).toEqual(['draft-1', 'claims-1', 'draft-2', 'claims-2']);
  expect(approval).toMatch(
    /a.txt, README.md[\s\S]*Assumed:\n.*Which case\? Lower\.[\s\S]*Critique: approved, 100%.*after 2 rounds/,
  );
});

it('a critic that is never satisfied is cut off, and the person may approve anyway', async () => {
  const { repo, jobs, approval } = await plan('/sprint-plan Add a and b', (job) => {
    const round = Number(job.at(-1));
    const earlier = round > 1 ? [`F${round - 1}`] : [];
    if (job.startsWith('draft')) return ['plan_draft', { plan: `${TWO}Round ${round}.`, fixed: earlier }];
    return ['plan_critique', { findings: [finding()], verified: earlier }];
  });
  expect(jobs).toHaveLength(4);
  expect(approval).toMatch(/Critique: rejected, 62%.*it stopped improving\.\n.*F2 \(blocking/);
  expect((await repo.status()).sprint.approved).toBe(true);
});

it('a critic that only says that all is well is recorded as skipped', async () => {
  const { approval } = await plan('/sprint-plan Add a and b', (job) =>
    job === 'draft-1' ? ['plan_draft', { plan: TWO }] : undefined,
  );
  expect(approval).toContain('Critique: skipped, which is no pass.');
});

it('a trivial fix takes one agent', async () => {
  const { jobs } = await plan('/sprint-plan Add a', () => [
    'plan_draft',
    { size: 'trivial', plan: planText([task('a')]) },
  ]);
  expect(jobs).toEqual(['draft-1']);
});

it('a debate ends in a decision record', async () => {
  const { repo, jobs, said } = await plan('/sprint-plan --debate Add a', (job) => {
    if (job === 'draft-1') return ['plan_draft', { plan: planText([task('a')]) }];
    const scores = job.startsWith('judge') ? { A: marks(job === 'judge-3' ? 2 : 5), B: marks(3) } : undefined;
    return ['plan_debate', { text: `Words of ${job}.`, scores }];
  });
  expect(jobs).toHaveLength(9);
  expect(repo.read(/dissent: (.*?\.md)/.exec(said)[1])).toMatch(
    /\| Total \| 100 \| 80% \| 60% \|[\s\S]*## Dissent\n\njudge-3 preferred B/,
  );
});
