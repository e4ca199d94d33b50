import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

it("lays the project's config over the user's, over what is detected, in any encoding", async () => {
  const repo = makeRepo({ files: { Makefile: 'build:\ntest:\n' } });
  writeFiles(repo.home, { '.config/paceline/config.yaml': 'verify:\n  setup: echo user\n  test: echo user\n' });
  repo.write({
    '.paceline/config.yaml': Buffer.from(
      '\ufeffverify:\r\n  test: echo café\r\n  timeout: "30"\r\n  hooks: No\r\n',
      'utf16le',
    ),
  });
  expect(await repo.submit([task('a')])).toMatch(
    /within 30 s.*\n {2}setup {2}echo user\n {2}build {2}make build\n {2}test {3}echo café\n.*hooks will not run/,
  );
});

it.each([
  ['parallel: 2\nverfy: {}\n', 'config.yaml, line 2: verfy is not a known key. Did you mean verify?'],
  ['parallel: many\n', 'line 1: parallel must be a whole number'],
  ['verify:\n  test: [a\n', 'not valid YAML'],
  ['worktree:\n  copy:\n    - ../secrets\n', 'line 3: ../secrets leaves the repository'],
  ['tracker: {kind: github}\n', 'tracker.repo is missing'],
  ['tracker:\n  kind: gitea\n  repo: https://evil.example/a/b\n', 'line 3: tracker.repo must be OWNER/NAME'],
])('refuses the config %j, and opens no sprint', async (config, message) => {
  const repo = makeRepo({ files: { '.paceline/config.yaml': config } });
  expect(await repo.refused('plan', 'submit', repo.planFile([task('a')]))).toContain(message);
  expect(repo.branches()).toEqual(['main']);
});

it('says at approval that there are no tests, no check and no budget', async () => {
  const shown = await makeRepo().approved([task('a', { check: 'none' })]);
  expect(shown).toContain('no test command was found');
  expect(shown).toContain('no check of its own');
  expect(shown).toContain('Budget: none. Worst case: no limit.');
});

it('leaves a way out when the config breaks in mid-sprint', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  repo.write({ '.paceline/config.yaml': 'parallel: [' });
  expect((await repo.run()).all).toContain('config.yaml, line');
  expect(await repo.ok('close', '--abandon')).toContain('Abandoned sprint 1');
});
