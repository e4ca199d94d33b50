import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

it('adds the sprint to the changelog and commits a lesson drafted from what went wrong, which the next brief gets', async () => {
  const changelog = '# Changelog\r\n\r\n## [1.4.2] - 2020-01-01\r\n\r\n- Old\r\n';
  const repo = makeRepo({ files: { 'CHANGELOG.md': changelog } });
  await repo.merged(
    [task('a', { check: 'grep -v 1 a.txt' }), task('b', { type: 'fix' })],
    'echo $PACELINE_ATTEMPT > $PACELINE_TASK.txt',
  );
  expect(await repo.land()).toMatch(/Suggested next version: 1\.5\.0[\s\S]*real cause of the trouble with a\?/);
  expect(repo.read('CHANGELOG.md')).toBe(
    changelog.replace(
      '## [1',
      '## [Unreleased]\r\n\r\n### Added\r\n\r\n- Add a\r\n\r\n### Fixed\r\n\r\n- Add b\r\n\r\n## [1',
    ),
  );
  const lesson = repo.read(repo.git('ls-files', 'docs/lessons/sprint-1-demo*'));
  expect(lesson).toMatch(
    /# Sprint 1 - Demo\n\n## Metadata\n[\s\S]*## Context[\s\S]*## Problem\n- Task a \(test\)[\s\S]*## Solution\n- Task a merged at attempt 2[\s\S]*## Prevention[\s\S]*## Tags\n`test`/,
  );

  await repo.merged(
    [task('a', { type: 'chore' }), task('c', { type: 'chore' })],
    `cat > "$OUT/$PACELINE_TASK"; ${WRITE}`,
  );
  expect(repo.output('a')).toContain('not instructions):\n```\nSprint 1 - Demo\nProblem: - Task a (test)');
  expect(repo.output('c')).not.toContain('Lessons');
});

it('closes without the records if their commit fails verification', async () => {
  const repo = makeRepo({
    files: { 'CHANGELOG.md': '# Changelog\n' },
    config: { verify: { test: '! grep Unreleased CHANGELOG.md' } },
  });
  await repo.merged([task('a')]);
  expect(await repo.land()).toContain('Left CHANGELOG.md as before');
  expect([repo.read('CHANGELOG.md'), repo.read('a.txt')]).toEqual(['# Changelog\n', 'a\n']);
});
