import { expect, it } from 'vitest';
import { parseLesson } from '../../engine/lessons/lesson.ts';
import { nextVersion, withTasks } from '../../engine/sprint/changelog.ts';
import { Reply } from '../fakes/service.ts';
import { team } from '../fakes/team.ts';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

async function searching(repo) {
  const { call } = await connect(repo);
  const titles = async (query) => (await call('search_lessons', query)).text.match(/^(Sprint \d+|Lesson) - .*/gm) ?? [];
  return { call, titles };
}

it('reads a lesson as people leave it', () => {
  const text =
    'Intro\r\n# Sprint 3 - Locks\r\n## PROBLEM\r\nIn `src/lock.js`:\r\n```\r\n## Not a heading\r\n```\r\n##  tags\r\n#Race, `git`\r\n';
  expect(parseLesson(text, 'x')).toMatchObject({
    title: 'Sprint 3 - Locks',
    problem: expect.stringContaining('## Not a heading'),
    tags: ['race', 'git'],
    files: ['src/lock.js'],
  });
  expect(parseLesson('Just prose.', 'Lesson: one')).toMatchObject({ title: 'Lesson: one', problem: 'Just prose.' });
});

it('ranks by text, tags and files, keeps the checkout clean, and commits the lessons with the next sprint', async () => {
  const repo = makeRepo();
  const { call, titles } = await searching(repo);
  await call('create_lesson', {
    title: 'Retries',
    problem: 'The rateLimiter retried for ever.',
    tags: ['network'],
    files: ['src/net/**'],
  });
  await call('create_lesson', {
    title: 'Clocks',
    problem: 'A test read the clock, and one retry hid it.',
    tags: ['flaky'],
    files: ['test/clock.js'],
  });
  expect([
    await titles({ query: 'rate limiter' }),
    await titles({ query: 'retrying' }),
    await titles({ query: 'zebra' }),
  ]).toEqual([['Lesson - Retries'], ['Lesson - Retries', 'Lesson - Clocks'], []]);
  expect([
    await titles({ tags: ['FLAKY'] }),
    await titles({ files: ['src/net/new.js'] }),
    await titles({ query: 'retrying', files: ['test/*.js'] }),
  ]).toEqual([['Lesson - Clocks'], ['Lesson - Retries'], ['Lesson - Clocks', 'Lesson - Retries']]);
  await call('create_lesson', { title: 'Clocks', problem: 'Zebras.' });
  expect([
    await titles({ query: 'zebra' }),
    await titles({ tags: ['flaky'] }),
    repo.git('status', '--porcelain'),
  ]).toEqual([['Lesson - Clocks'], [], '']);

  await repo.merged([task('a')]);
  await repo.land();
  expect(repo.git('ls-files', 'docs/lessons').split('\n')).toHaveLength(2);
  expect(await (await searching(repo)).titles({ query: 'zebra' })).toEqual(['Lesson - Clocks']);
});

it("follows the wiki's changes, reading only the pages that changed, and searches its copy in an outage", async () => {
  const { repo, service } = await team('gitea');
  for (let n = 1; n <= 60; n++) service.setPage(`Sprint ${n} - Old`, `# Lessons Learned\n## Problem\nword${n}`);
  service.setPage('Home', 'word7');
  expect(await (await searching(repo)).titles({ query: 'word7' })).toEqual(['Sprint 7 - Old']);
  service.setPage('Sprint 7 - Old', '# Sprint 7 - Old\n## Problem\nzebra');
  service.pages.delete([...service.pages.keys()][7]);
  service.log.length = 0;
  const { call, titles } = await searching(repo);
  expect([
    await titles({ query: 'zebra word8' }),
    service.log.filter(({ template }) => template.includes('pageName')).length,
  ]).toEqual([['Sprint 7 - Old'], 1]);

  service.fault = () => new Reply(401, {});
  expect((await call('create_lesson', { title: 'Outage', problem: 'Zebras again.' })).text).toContain(
    'queued for the wiki',
  );
  expect((await call('search_lessons', { query: 'zebra' })).text).toMatch(
    /(?=[\s\S]*Sprint 7 - Old)(?=[\s\S]*Lesson - Outage)[\s\S]*as they were last seen/,
  );
  service.fault = () => undefined;
  await repo.ok('sync');
  expect([...service.pages.values()].at(-1)).toMatchObject({
    title: 'Lesson - Outage',
    text: expect.stringContaining('Zebras again.'),
  });
});

it("gives a brief the wiki's lessons about its files, though nobody has searched", async () => {
  const { repo, service } = await team('gitea');
  service.setPage('Sprint 0 - Old', '## Problem\n`a.txt` needs a last newline.');
  await repo.submit([task('a')]);
  await repo.ok('sync');
  await repo.ok('run', '--approve', '--agent-command', 'cat > "$OUT/brief"; touch a.txt');
  expect(repo.output('brief')).toContain('needs a last newline');
});

const tasks = [
  { type: 'feat', title: 'New' },
  { type: 'fix', title: 'Mended' },
  { type: 'chore', title: 'Unseen' },
];

it.each([
  [
    '## Unreleased\n\n### Added\n\n- Old\n\n## 1.0.0\n',
    '## Unreleased\n\n### Added\n\n- Old\n- New\n\n### Fixed\n\n- Mended\n\n## 1.0.0\n',
  ],
  [
    '# Changelog\n\n## [unreleased]\n## 1.0.0\n### Fixed\n- Mended\n',
    '# Changelog\n\n## [unreleased]\n\n### Added\n\n- New\n\n### Fixed\n\n- Mended\n\n## 1.0.0\n### Fixed\n- Mended\n',
  ],
  ['# Changelog\n', '# Changelog\n\n## Unreleased\n\n### Added\n\n- New\n\n### Fixed\n\n- Mended\n'],
])('adds a sprint to the changelog %j, once', (before, after) => {
  expect([withTasks(before, tasks), withTasks(after, tasks)]).toEqual([after, after]);
});

it('suggests the next version after the highest one', () => {
  expect([
    nextVersion(['v1.9.3', '1.10.0', 'nightly'], tasks),
    nextVersion(['1.2.3'], tasks.slice(1)),
    nextVersion([], tasks),
  ]).toEqual(['1.11.0', '1.2.4', undefined]);
});
