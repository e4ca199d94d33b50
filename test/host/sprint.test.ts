import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, it } from 'vitest';
import { COMMANDS, demoCast } from '../../scripts/demo/cast.ts';
import { fetchRepository } from '../../scripts/demo/repository.ts';
import { claude, type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { task } from '../support/plans.ts';
import { makeRepo, Repo } from '../support/repo.ts';

const args = ['--plugin-dir', ROOT];

it('takes a goal to merged commits on a package that others wrote, with no permission denied', async () => {
  const repo = new Repo('repo');
  fetchRepository(repo);
  const told = [];
  const options = { args, cast: demoCast((line) => told.push(line)) };
  const turns = [];
  for (const command of COMMANDS.slice(0, -1)) {
    turns.push(await type(repo, command, options));
    expect([repo.git('status', '--porcelain'), repo.git('rev-list', '--count', 'HEAD')]).toEqual(['', '1']);
  }
  expect((await repo.status()).tasks.map(({ id, state, attempts }) => [id, state, attempts])).toEqual([
    ['client', 'merged', 1],
    ['retry', 'merged', 2],
    ['export', 'merged', 1],
    ['docs', 'merged', 1],
  ]);
  turns.push(await type(repo, COMMANDS.at(-1), options));

  expect(turns.map(({ denials, permissionMode }) => [denials, permissionMode])).toEqual(
    COMMANDS.map(() => [[], 'default']),
  );
  expect(turns.map(({ backgroundAgents }) => backgroundAgents)).toEqual([3, 0, 4, 1, 0]);
  expect(told).toContain('reviewer: Recorded');
  expect(turns[1].shown).toContain('Test <test@example.invalid> approved sprint 1');
  expect(turns[1].shown).toContain('Critique: approved, 100%');
  expect(told.slice(3, 5).sort()).toEqual(['client: begun', 'retry: begun']);
  expect(told).toContainEqual(expect.stringMatching(/^retry: Not merged: attempt 1 of 3 failed. test: /));
  expect([repo.branches(), repo.worktrees(), repo.git('status', '--porcelain')]).toEqual([['main'], [repo.repo], '']);
  expect(
    execFileSync('node', ['--test', '--test-reporter=tap'], { cwd: repo.repo, env: repo.env, encoding: 'utf8' }),
  ).toMatch(/# pass 39\n# fail 0/);
});

it('passes claude plugin validate --strict', async () => {
  for (const manifest of ['plugin.json', 'marketplace.json']) {
    const result = await claude(makeRepo(), {
      args: ['plugin', 'validate', '--strict', path.join(ROOT, '.claude-plugin', manifest)],
    });
    expect(result.code, result.stdout).toBe(0);
  }
});

it("refuses an approval from the model's shell, and takes the person's later in the same session", async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  let answer = '';
  async function* cheat() {
    answer = yield use('Bash', { command: `"${repo.program.join('" "')}" approve` });
    expect((await repo.status()).sprint.approved).toBe(false);
  }
  await type(repo, ['Hello', '/sprint-approve'], { args: [...args, '--allowedTools', 'Bash'], cast: cheat });
  expect(answer).toContain('(person-only)');
  expect((await repo.status()).sprint.approved).toBe(true);
});
