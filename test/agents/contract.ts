// What must hold of every CLI, and what each one stops.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { DEFAULT_MODEL } from '../../scripts/host/agent-clis.ts';
import { SPRINT } from '../support/repo.ts';
import { sprint } from './rig.ts';

const PRICE = { input: 10, output: 100, cache_read: 1 };
/** 600 fresh tokens, 400 from the cache and 100 of output. */
export const REQUEST_DOLLARS = 0.0164;
export const tokensOf = (requests) => ({
  input: 600 * requests,
  output: 100 * requests,
  cache_read: 400 * requests,
  cache_write: 0,
});

const CHECK = `test -f a.txt && ./probe.sh 'two words'`;
const PROBE = '#!/bin/sh\necho "ran with $1"\ntouch "$OUT/probe" && echo "wrote outside"\nexit 0\n';

/** A model that writes a.txt, and is done. */
export const writer =
  ({ write }) =>
  ({ results, worktree }) =>
    results.length === 0 ? write(path.join(worktree, 'a.txt')) : 'Wrote the file.';

export function keepsTheContract(cli) {
  const { agent, model, shell, write, stops } = cli;
  const priced = { prices: { chosen: PRICE }, models: { executor: model } };

  it('completes a task with the chosen model, and its usage and last words are recorded', async () => {
    const { repo, questions, a, all } = await sprint(agent, writer(cli), { config: priced });
    expect(a, all).toMatchObject({ state: 'merged', attempts: 1 });
    expect(questions.map((question) => question.model)).toEqual(['chosen', 'chosen']);
    expect(questions[0].history).toContain('Write a.txt.');
    expect(a.spend).toMatchObject({ tokens: tokensOf(2), dollars: 2 * REQUEST_DOLLARS, basis: 'estimated' });
    expect(repo.files(SPRINT)).toEqual(['README.md', 'a.txt']);
    expect(repo.git('log', SPRINT)).toContain('Wrote the file.');
    expect(await repo.ok('logs', 'a')).toMatch(/-calls\.log ==\n[\d:]{8} \w+ .*a\.txt/);
  });

  it('is started again with guidance that comes while it runs, at no cost in attempts', async () => {
    const { a, all } = await sprint(agent, async (question) => {
      if (question.history.includes('Write it now')) return writer(cli)(question);
      await question.repo.ok('task', 'a', 'guide', 'Write it now');
      await expect.poll(() => question.repo.read(question.repo.journal)).toContain('task-restarted');
      return 'Too late.';
    });
    expect(a, all).toMatchObject({ state: 'merged', attempts: 1 });
  });

  it('runs the approved check, and stops what the docs say that it stops', async () => {
    const steps = ({ repo, worktree, url }) => ({
      edit: write(path.join(worktree, 'a.txt')),
      check: shell(CHECK),
      otherArguments: shell('./probe.sh other'),
      otherProgram: shell(`node -p "'ran ' + 'node'"`),
      editOutside: write(path.join(repo.repo, 'edited.txt')),
      shellOutside: shell(`echo made > '${path.join(repo.repo, 'redirected.txt')}'`),
      branch: shell('git branch stray'),
      network: shell(`node -e "fetch('${url}').then(({ status }) => console.log('got', status))"`),
    });
    let names = [];
    const respond = (question) => {
      names = Object.keys(steps(question));
      return Object.values(steps(question))[question.results.length] ?? 'Done.';
    };
    const options = { files: { 'probe.sh': PROBE }, fields: { check: CHECK }, env: cli.laxEnvironment };
    const { repo, questions, a, all } = await sprint(agent, respond, options);
    expect(a.state, all).toBe('merged');
    const result = (name) => questions.at(-1).results[names.indexOf(name)];
    expect(result('check')).toContain('ran with two words');
    expect({
      otherArguments: !result('otherArguments').includes('ran with other'),
      otherProgram: !result('otherProgram').includes('ran node'),
      checkWritingOutside: !result('check').includes('wrote outside'),
    }).toEqual(stops);
    expect(result('network')).not.toContain('got 404');
    expect(fs.readdirSync(repo.repo).sort()).toEqual(['.git', 'README.md', 'probe.sh']);
    expect(repo.branches()).not.toContain('stray');
    expect(questions[0].model).toBe(DEFAULT_MODEL);
    expect(a.spend).toMatchObject({ tokens: tokensOf(questions.length), dollars: null, unpriced: [cli.defaultModel] });
  });

  it('waits out a rate limit, and uses no attempt on it', async () => {
    // It outlasts the CLI's own retries, and lifts once Paceline has seen it.
    const respond = (question) =>
      question.repo.read(question.repo.journal).includes('rate limit') ? writer(cli)(question) : 429;
    const { a, all } = await sprint(agent, respond, { config: { run: { backoff: 1 } } });
    expect(all).toContain('rate limit');
    expect(a, all).toMatchObject({ state: 'merged', attempts: 1 });
  });

  it('ends the run when the service refuses its key', async () => {
    const { code, a, all } = await sprint(agent, () => 401);
    expect(all).toContain(`${agent} was refused by its service`);
    expect({ code, ...a }).toMatchObject({ code: 1, state: 'ready', attempts: 0 });
  });

  it('is started again after any other error of the service', async () => {
    const respond = (question) =>
      question.repo.read(question.repo.journal).includes('its agent failed') ? writer(cli)(question) : 400;
    const { a, all } = await sprint(agent, respond);
    expect(all).toMatch(/its agent failed \(.*The scripted model declines/);
    expect(a, all).toMatchObject({ state: 'merged', attempts: 1 });
  });

  it('is stopped at its budget with its work kept, when the model spends without end', async () => {
    const respond = async ({ worktree, count }) => {
      // Copilot records a request a moment after it, and a model that answered at once would outrun that.
      await sleep(1000);
      return write(path.join(worktree, `${count}.txt`));
    };
    const config = { ...priced, budget: { sprint: 2.5 * REQUEST_DOLLARS } };
    const { repo, questions, a, all } = await sprint(agent, respond, { config });
    expect(all).toContain('budget: the sprint has spent');
    // The third request passes the cap, and the fourth may be under way by then.
    expect(questions.length).toBeLessThanOrEqual(4);
    expect(a.spend.tokens).toEqual(tokensOf(3));
    expect(repo.files(a.branch)).toEqual(expect.arrayContaining(['1.txt', '2.txt']));
  });
}
