import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, Repo, SPRINT } from '../support/repo.ts';

describe("the user's checkout", () => {
  it('keeps its changes, index and stash through a whole sprint', async () => {
    const repo = makeRepo({ files: { 'staged.md': '', 'edited.md': '' } });
    repo.write({ 'README.md': 'stashed' });
    repo.git('stash', '--quiet');
    repo.write({ 'staged.md': 'staged', 'edited.md': 'edited', 'untracked.md': 'untracked' });
    repo.git('add', 'staged.md');
    const picture = () =>
      [
        ['status', '--porcelain', '--branch', '--ignored'],
        ['diff'],
        ['diff', '--cached'],
        ['stash', 'list', '--format=%H'],
      ].map((args) => repo.git(...args));
    const [before, head] = [picture(), repo.git('rev-parse', 'HEAD')];
    await repo.merged([task('a', { check: 'test ! -e untracked.md && test -f a.txt' })]);
    await repo.ok('review');
    expect([picture(), repo.git('rev-parse', 'HEAD')]).toEqual([before, head]);
    await repo.ok('close', '--merge');
    expect([picture(), repo.read('a.txt')]).toEqual([before, 'a\n']);
  });

  it.each([
    ['edited', 'README.md'],
    ['untracked', 'a.txt'],
    ['ignored', 'b.txt'],
  ])('is not overwritten by the landing where a file is %s', async (kind, file) => {
    const repo = makeRepo();
    repo.git('config', 'merge.autoStash', 'true');
    await repo.merged([task('a', { files: ['*'] })], 'echo new | tee README.md a.txt b.txt');
    await repo.ok('review');
    repo.write({ [file]: 'mine', '.git/info/exclude': kind === 'ignored' ? file : '' });
    expect(await repo.refused('close', '--merge')).toContain(file);
    expect([repo.read(file), (await repo.status()).sprint.state]).toEqual(['mine', 'reviewing']);
  });

  it("is not disturbed when it has the sprint's branch checked out", async () => {
    const repo = makeRepo();
    await repo.approved([task('a')]);
    repo.git('switch', '--quiet', SPRINT);
    expect((await repo.run()).all).toContain(`${SPRINT} is checked out in`);
    expect(repo.git('status', '--porcelain')).toBe('');
  });
});

describe('names', () => {
  it('may hold spaces and accents, and the CLI may run in a subfolder', async () => {
    const repo = makeRepo({ name: 'mon dépôt', files: { 'sous dossier/é.md': '' } });
    repo.env.XDG_STATE_HOME = path.join(repo.dir, 'état local');
    await repo.approved([
      task('été', {
        title: 'Été à la plage',
        files: ['sous dossier/à b.txt'],
        check: 'test -f "sous dossier/à b.txt"',
      }),
    ]);
    const { ended } = repo.start(['run', '--agent-command', 'echo x > "sous dossier/à b.txt"'], {
      cwd: path.join(repo.repo, 'sous dossier'),
    });
    expect((await ended).code).toBe(0);
    expect((await repo.tasks()).été.branch).toBe('feat/1-ete-a-la-plage');
    await repo.land();
    expect(repo.read('sous dossier/à b.txt')).toBe('x\n');
  });

  it('stay text in refs, commits and the terminal', async () => {
    const repo = makeRepo();
    const title = '--x $(touch "$OUT/a") `touch $OUT/b`; ../..~^:?*[@{\u001b[2J.lock';
    const shown = await repo.approved([task('constructor', { title }), task('__proto__', { title: '日本語' })], {
      title,
    });
    expect(shown).toContain('\\u001b[2J');
    expect((await repo.run()).all).not.toContain('\u001b');
    expect(repo.branches()).toEqual([
      'feat/1-x-touch-out-a-touch-out-b-2j-lock',
      'feat/2-proto',
      'main',
      'sprint/1-x-touch-out-a-touch-out-b-2j-lock',
    ]);
    await repo.land();
    expect(repo.git('log', '--format=%s')).toContain('feat: --x $(touch "$OUT/a") `touch $OUT/b`');
    expect(fs.readdirSync(repo.out)).toEqual([]);
  });

  it("never take over one of the user's branches", async () => {
    const repo = makeRepo();
    const mine = ['feat/1-add-a', 'fix', 'sprint/7-old'];
    for (const branch of mine) repo.git('branch', branch);
    await repo.merged([task('a'), task('b', { type: 'fix' })]);
    expect(await repo.status()).toMatchObject({
      sprint: { branch: 'sprint/8-demo' },
      tasks: [{ branch: 'feat/1-add-a-2' }, { branch: 'fix-2-add-b' }],
    });
    await repo.land();
    expect(repo.branches()).toEqual([...mine, 'main'].sort());
  });
});

describe('commit hooks', () => {
  it('judge the commit that lands, and a refusal goes back to the executor', async () => {
    const repo = makeRepo();
    repo.write({
      '.git/hooks/pre-commit': '#!/bin/sh\nif git diff --cached | grep -q TODO; then echo "no TODOs"; exit 1; fi\n',
      '.git/hooks/commit-msg': '#!/bin/sh\nprintf "\\nChange-Id: 1\\n" >> "$1"\n',
      '.git/hooks/post-checkout': '#!/bin/sh\nexit 1\n',
    });
    await repo.merged([task('a')], `cat > "$OUT/brief"; ${WRITE}; [ $PACELINE_ATTEMPT = 2 ] || echo TODO > a.txt`);
    expect(repo.output('brief')).toMatch(/build: .*commit hooks refused[\s\S]*no TODOs/);
    expect(repo.git('log', '-1', '--format=%B', `${SPRINT}^2`)).toBe('feat: Add a\n\nChange-Id: 1');
  });

  it('may reformat, and what is tested is what they staged', async () => {
    const repo = makeRepo();
    repo.write({ '.git/hooks/pre-commit': '#!/bin/sh\necho staged > a.txt; git add a.txt; echo unstaged > a.txt\n' });
    await repo.merged([task('a', { check: 'grep -x staged a.txt' })]);
    expect(repo.git('show', `${SPRINT}:a.txt`)).toBe('staged');
  });

  it("cannot add a file outside the task's scope", async () => {
    const repo = makeRepo();
    repo.write({ '.git/hooks/pre-commit': '#!/bin/sh\ntouch extra; git add extra\n' });
    await repo.approved([task('a')]);
    expect((await repo.run()).stdout).toContain('scope: a commit hook changed extra');
  });

  it('never cost the work when they refuse everything, and can be turned off', async () => {
    const repo = makeRepo();
    repo.write({ '.git/hooks/pre-commit': '#!/bin/sh\nexit 1\n' });
    await repo.approved([task('a')]);
    expect((await repo.run()).code).toBe(1);
    repo.configure({ verify: { hooks: false } });
    await repo.ok('task', 'a', 'retry');
    expect((await repo.run('true', '--approve')).code).toBe(0);
  });
});

describe('a place that cannot hold a sprint', () => {
  const init = (repo) => repo.git('init', '--quiet');
  const committed = (repo) => {
    init(repo);
    repo.commit('Start', { a: '' });
  };
  it.each([
    ['not a repository', [], 'is not a git repository. Go to one, or run `git init`'],
    ['no commits', [init], 'has no commits yet'],
    ['no identity', [committed, (repo) => writeFiles(repo.home, { '.gitconfig': '' })], 'git config user.name'],
    ['a detached HEAD', [committed, (repo) => repo.git('switch', '--quiet', '--detach')], 'HEAD is detached'],
    [
      'a broken package.json',
      [committed, (repo) => repo.commit('Break', { 'package.json': '{' })],
      'package.json is not valid JSON',
    ],
    ['no git', [committed, (repo) => Object.assign(repo.env, { PATH: repo.out })], 'git was not found'],
  ])('gets one clear line and no state: %s', async (_, steps, message) => {
    const repo = new Repo('repo');
    for (const step of steps) step(repo);
    const said = await repo.refused('plan', 'submit', repo.planFile([task('a')]));
    expect(said).toContain(message);
    expect(said.trim().split('\n')).toHaveLength(1);
    expect(fs.existsSync(path.dirname(repo.journal))).toBe(false);
  });
});
