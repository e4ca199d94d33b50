import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect, typed } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo, Repo } from '../support/repo.ts';

describe('a typed command', () => {
  it('is refused before the model sees it, with the slash command to use', async () => {
    expect(typed(new Repo('repo'), 'paceline:sprint-plan', 'a goal')).toMatchObject({
      decision: 'block',
      reason: expect.stringContaining('not a git repository'),
    });
    const repo = makeRepo();
    await repo.submit([task('a')]);
    expect(typed(repo, 'paceline:sprint-start')).toMatchObject({
      decision: 'block',
      reason: expect.stringContaining('`/sprint-approve`'),
    });
    expect(typed(repo, 'paceline:sprint-close', '--marge').reason).toContain('Usage: /sprint-close [--merge]');
  });

  it("approves only if it is Paceline's own, and does not come from an agent's shell", async () => {
    const repo = makeRepo();
    await repo.submit([task('a')]);
    expect(typed(repo, 'other:sprint-approve')).toEqual({});
    expect(typed(repo, 'paceline:sprint-approve', '', { PACELINE_AGENT: '1' }).reason).toContain('Only a person');
    expect((await repo.status()).sprint.approved).toBe(false);
    expect(typed(repo, 'paceline:sprint-start', '--approve').systemMessage).toMatch(
      /approved sprint 1[\s\S]*a\.txt[\s\S]*is running/,
    );
    expect((await repo.status()).sprint).toMatchObject({ approved: true, state: 'executing' });
  });

  it('takes guidance as it is typed, and quoted paths as one', async () => {
    const repo = makeRepo();
    await repo.submit([task('a')]);
    typed(repo, 'paceline:sprint-task', `a guide Don't pass "--force" or $(this)`);
    typed(repo, 'paceline:sprint-task', 'a widen "my docs/b.md" src\\c.js');
    const shown = typed(repo, 'paceline:sprint-status', 'a').systemMessage;
    expect(shown).toContain(`Guidance: Don't pass "--force" or $(this)`);
    expect(shown).toContain('Files: a.txt, my docs/b.md and src/c.js');
  });
});

async function working() {
  const repo = makeRepo({ config: { verify: { test: 'ls' } } });
  await repo.approved([task('a', { files: ['src/**', 'a.txt'] })]);
  const server = await connect(repo);
  await server.next();
  const executor = server.executor('1');
  expect(await executor.decision('Write', { file_path: 'a.txt' })).toBe('deny');
  await executor.call('task_begin', { task: 'a' });
  return { repo, server, executor };
}

describe('a tool call', () => {
  it("is allowed if it is Paceline's own, and left alone otherwise, with no file made", async () => {
    const repo = makeRepo();
    const main = (await connect(repo)).agent({ cwd: repo.repo });
    for (const [tool, input, decision] of [
      ['Skill', { skill: 'paceline:planning' }, 'allow'],
      ['Agent', { subagent_type: 'paceline:critic' }, 'allow'],
      [`${TOOL_PREFIX}sprint_next`, {}, 'allow'],
      [`${TOOL_PREFIX}hook`, {}, 'deny'],
      ['Skill', { skill: 'other' }, undefined],
      ['Agent', { subagent_type: 'general-purpose' }, undefined],
      ['Bash', { command: 'ls' }, undefined],
    ]) {
      expect(await main.decision(tool, input), tool).toBe(decision);
    }
    expect(fs.existsSync(path.dirname(repo.journal))).toBe(false);
  });

  it("of an executor is allowed only within its task's approved files and commands", async () => {
    const { repo, server, executor } = await working();
    writeFiles(executor.cwd, { 'src/keep': '' });
    fs.symlinkSync(repo.repo, path.join(executor.cwd, 'src/out'));
    fs.symlinkSync(path.join(repo.repo, 'new'), path.join(executor.cwd, 'src/dangling'));
    const write = (file) => executor.decision('Write', { file_path: `${executor.cwd}/${file}` });
    for (const file of ['a.txt', 'src/new/deep.js', 'src/../a.txt']) expect(await write(file), file).toBe('allow');
    for (const file of [
      'README.md',
      'src/../README.md',
      '../../../a.txt',
      'src/out/a.txt',
      'src/out/../repo/a.txt',
      'src/dangling',
    ]) {
      expect(await write(file), file).toBe('deny');
    }
    for (const command of ['test -f a.txt', 'ls']) expect(await executor.decision('Bash', { command })).toBe('allow');
    for (const command of ['test -f a.txt; make', 'ls ..'])
      expect(await executor.decision('Bash', { command })).toBeUndefined();
    expect(await executor.decision('Bash', { command: 'ls', dangerouslyDisableSandbox: true })).toBeUndefined();
    expect(await server.agent({ cwd: executor.cwd }).decision('Write', { file_path: 'a.txt' })).toBeUndefined();

    await repo.submit([task('a', { files: ['**'] })]);
    expect([await write('README.md'), await write('a.txt')]).toEqual(['deny', undefined]);
  });

  it('of an aborted executor ends it', async () => {
    const { repo, executor } = await working();
    await repo.ok('abort', 'a');
    expect(await executor.before('Write', { file_path: 'a.txt' })).toMatchObject({
      continue: false,
      hookSpecificOutput: { permissionDecision: 'deny' },
    });
  });

  it('of an executor is denied when the journal cannot be read', async () => {
    const { repo, executor } = await working();
    fs.appendFileSync(repo.journal, 'damage\n');
    expect(await executor.decision('Write', { file_path: 'a.txt' })).toBe('deny');
  });
});

it('an executor that ends without finishing is reminded once, then its task is stopped with the work kept', async () => {
  const { repo, server, executor } = await working();
  writeFiles(executor.cwd, { 'a.txt': 'half' });
  const stop = (reminded) => server.hook({ event: 'SubagentStop', agent: '1', reminded });
  expect(await stop('false')).toMatchObject({ decision: 'block' });
  expect(await stop('true')).toEqual({});
  expect([await repo.states(), repo.git('show', 'feat/1-add-a:a.txt')]).toEqual([{ a: 'stopped' }, 'half']);
});
