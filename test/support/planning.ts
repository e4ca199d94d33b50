import { expect } from 'vitest';
import { connect, typed } from './client.ts';
import { planText, task } from './plans.ts';
import { makeRepo } from './repo.ts';

export const TWO = planText([task('a'), task('b')]);

export const finding = (fields = {}) => ({
  lens: 'claims',
  severity: 'blocking',
  task: 'a',
  file: 'README.md:1',
  problem: 'The README says otherwise.',
  remedy: 'Follow it.',
  ...fields,
});

export const marks = (mark, fields = {}) => ({
  correctness: mark,
  simplicity: mark,
  maintainability: mark,
  safety: mark,
  cost: mark,
  ...fields,
});

/** Someone has typed /sprint-plan, and the test plays the main thread and its agents against the real server. */
export async function planningOf(goal, repo = makeRepo()) {
  const began = typed(repo, 'paceline:sprint-plan', goal);
  const server = await connect(repo);
  const next = async (input) => JSON.parse((await server.call('plan_next', input)).text);
  const ok = async (tool, input) => {
    const { text, isError } = await server.call(tool, input);
    expect(isError, text).toBe(false);
    return text;
  };
  return {
    ...server,
    repo,
    began,
    next,
    ok,
    jobs: async (input) => (await next(input)).dispatch.map(({ description }) => description),
    brief: (job) => ok('plan_context', { job }),
    draft: (job, input) => ok('plan_draft', { job, ...input }),
    report: (job, findings = [], input = {}) => ok('plan_critique', { job, findings, ...input }),
    async refusal(tool, input) {
      const { text, isError } = await server.call(tool, input);
      expect(isError, text).toBe(true);
      return text;
    },
  };
}
