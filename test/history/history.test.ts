import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { findRepository } from '../../engine/git/repository.ts';
import { learnHistory } from '../../engine/history/history.ts';
import { learn } from '../../engine/history/learn.ts';
import { makeRepo } from '../support/repo.ts';

const PAIR = ['package.json', 'package-lock.json'];
const lockfile = (together, of = together) => [{ file: 'package-lock.json', together, of }];
const numbered = (length) => Array.from({ length }, (_, n) => `many/${n}.txt`);
let edits = 0;

/** Each edit leaves most of a file as it was, so that git can tell a rename. */
function change(repo, files, times = 1, subject = 'Work') {
  for (let n = 0; n < times; n++)
    repo.commit(subject, Object.fromEntries(files.map((file) => [file, `${`${file}\n`.repeat(20)}${edits++}\n`])));
}

function withPair(times = 4) {
  const repo = makeRepo();
  change(repo, PAIR, times);
  return repo;
}

const historyOf = async (folder, commit = 'HEAD') => learnHistory(await findRepository(folder), commit);

function cloneOf(repo, ...flags) {
  const clone = path.join(repo.dir, 'clone');
  repo.git('config', 'uploadpack.allowFilter', 'true');
  repo.git('clone', '--quiet', ...flags, pathToFileURL(repo.repo).href, clone);
  return clone;
}

describe('companions', () => {
  it('are the files that nearly always change with a file, which need not hold the other way', async () => {
    const repo = withPair(5);
    change(repo, ['package.json']);
    change(repo, ['package-lock.json'], 3);
    const history = await historyOf(repo.repo);
    expect(history.companions('package.json')).toEqual(lockfile(5, 6));
    expect(history.companions('package-lock.json')).toEqual([]);
    expect(history.companions('unknown.js')).toEqual([]);
  });

  it('need four commits, and none that is later than the given one counts', async () => {
    const repo = withPair();
    expect((await historyOf(repo.repo, 'HEAD^')).companions('package.json')).toEqual([]);
    expect((await historyOf(repo.repo)).companions('package.json')).toEqual(lockfile(4));
  });

  it('follow recent commits more than old ones', async () => {
    const run = (length, ...files) => Array(length).fill({ subject: '', changes: files.map((file) => ({ file })) });
    const commits = [...run(5, 'a', 'new'), ...run(600, 'other'), ...run(10, 'a', 'old')];
    const history = await learn(commits, ['a', 'new', 'old', 'other']);
    expect(history.companions('a')).toEqual([{ file: 'new', together: 5, of: 15 }]);
  });

  it('follow a file through renames, and not a new file that took its name', async () => {
    const repo = makeRepo();
    change(repo, ['package.json', 'first.lock'], 4);
    repo.git('mv', 'first.lock', 'second.lock');
    fs.appendFileSync(path.join(repo.repo, 'second.lock'), 'edited\n');
    repo.commit('Rename and edit');
    repo.git('mv', 'second.lock', 'package-lock.json');
    change(repo, numbered(31));
    change(repo, ['first.lock']);
    const history = await historyOf(repo.repo);
    expect(history.companions('package.json')).toEqual(lockfile(4));
    expect(history.companions('first.lock')).toEqual([]);
  });

  it('learn nothing from merges, sweeping commits or empty ones', async () => {
    const repo = makeRepo();
    repo.git('switch', '--quiet', '--create', 'side');
    change(repo, PAIR, 4);
    repo.git('switch', '--quiet', 'main');
    repo.git('merge', '--quiet', '--no-ff', '--no-edit', 'side');
    repo.git('commit', '--quiet', '--allow-empty', '--message', 'Nothing');
    change(repo, ['package.json', ...numbered(30)], 4);
    expect((await historyOf(repo.repo)).companions('package.json')).toEqual(lockfile(4));
  });
});

describe('likely files', () => {
  it('are those that commits with the same words changed, and none for words that say nothing', async () => {
    const repo = makeRepo();
    change(repo, ['src/bucket.js'], 3, 'Fix throttling');
    change(repo, ['src/session.js'], 3, 'Fix the login');
    const history = await historyOf(repo.repo);
    expect(history.likelyFiles('Throttle uploads')).toEqual(['src/bucket.js']);
    for (const text of ['Fix it', 'Translate everything', '']) expect(history.likelyFiles(text)).toEqual([]);
  });

  it('start with those that the text names, and bring their companions', async () => {
    const repo = withPair();
    change(repo, ['src/bucket.js'], 3, 'Tune throttling');
    const history = await historyOf(repo.repo);
    const text = 'Throttling needs a line in `README.md`.';
    expect(history.likelyFiles(text)).toEqual(['README.md', 'src/bucket.js']);
    expect(history.likelyFiles(text, 1)).toEqual(['README.md']);
    expect(history.likelyFiles('See package.json')).toEqual(PAIR);
  });

  it.each([
    ['It fails (./a/index.js:12:3).', ['a/index.js']],
    ['See [this](b/index.js#L4)', ['b/index.js']],
    ['Edit "c d/index.js", please', ['c d/index.js']],
    ['Edit `[id]/index.js`', ['[id]/index.js']],
    ['Edit index.js', []],
    ['Edit data/index.js', []],
    ['Edit to.do', ['deep/to.do']],
    ['Raise the rate limits', ['src/rateLimit.js']],
  ])('are found from names alone: %s', async (text, files) => {
    const paths = ['a/index.js', 'b/index.js', 'c d/index.js', '[id]/index.js', 'deep/to.do', 'src/rateLimit.js'];
    expect((await learn([], paths)).likelyFiles(text)).toEqual(files);
  });
});

describe('reading the history', () => {
  it('never predicts a file that is gone', async () => {
    const repo = withPair();
    repo.git('rm', '--quiet', 'package-lock.json');
    repo.commit('Drop it');
    const history = await historyOf(repo.repo);
    expect(history.companions('package.json')).toEqual([]);
    expect(history.likelyFiles('Drop package-lock.json')).not.toContain('package-lock.json');
  });

  it('remembers a commit, and notices that a branch has moved', async () => {
    const repo = withPair();
    const [first, second] = await Promise.all([historyOf(repo.repo, 'main'), historyOf(repo.repo)]);
    expect(second).toBe(first);
    change(repo, PAIR);
    expect((await historyOf(repo.repo, 'main')).companions('package.json')).toEqual(lockfile(5));
    await expect(historyOf(repo.repo, 'missing')).rejects.toThrow('git rev-parse failed');
  });

  it('works with one commit', async () => {
    const history = await historyOf(makeRepo().repo);
    expect(history.companions('README.md')).toEqual([]);
    expect(history.likelyFiles('Reword README.md')).toEqual(['README.md']);
  });

  it('keeps odd names and subjects whole, whatever the settings of git', async () => {
    const repo = makeRepo();
    const odd = ['\nnew\nline', 'M', 'R100', 'a b.txt', 'café "é".txt'];
    change(repo, ['HEAD', ...odd], 3, '/Évite R100');
    repo.git('commit', '--quiet', '--allow-empty', '--allow-empty-message', '--message', '');
    change(repo, ['HEAD', ...odd]);
    repo.git('mv', 'HEAD', 'main');
    repo.commit('Move');
    change(repo, ['README.md'], 4);
    const settings = {
      'log.showSignature': 'true',
      'diff.renames': 'copies',
      'diff.orderFile': 'missing',
      'color.ui': 'always',
      'format.pretty': 'raw',
      'i18n.logOutputEncoding': 'ISO-8859-1',
    };
    for (const setting of Object.entries(settings)) repo.git('config', ...setting);
    const history = await historyOf(repo.repo, 'main');
    expect(history.companions('main')).toEqual(odd.map((file) => ({ file, together: 4, of: 4 })));
    expect(history.likelyFiles('évite', 9)).toEqual(expect.arrayContaining(odd));
  });

  it('does not take the edge of a shallow clone for a change to every file', async () => {
    const history = await historyOf(cloneOf(withPair(6), '--depth=5'));
    expect(history.companions('package.json')).toEqual(lockfile(4));
  });

  it.each([
    ['blob:none', lockfile(4)],
    ['tree:0', []],
  ])('fetches nothing in a clone made with the filter %s', async (filter, companions) => {
    const repo = withPair();
    change(repo, ['before.txt']);
    repo.git('mv', 'before.txt', 'after.txt');
    fs.appendFileSync(path.join(repo.repo, 'after.txt'), 'edited\n');
    repo.commit('Rename and edit');
    const clone = cloneOf(repo, `--filter=${filter}`);
    const packs = () => fs.readdirSync(path.join(clone, '.git', 'objects', 'pack'));
    const before = packs();
    const history = await historyOf(clone);
    expect(history.companions('package.json')).toEqual(companions);
    expect(history.likelyFiles('after.txt')).toEqual(['after.txt']);
    expect(packs()).toEqual(before);
  });
});
