import { expect, it } from 'vitest';
import { parseRemote } from '../../engine/git/remotes.ts';
import { LABELS } from '../../engine/trackers/labels.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { TOKEN } from '../fakes/service.ts';
import { fake } from '../fakes/team.ts';
import { typed } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

it.each([
  ['git@git.example:acme/widgets.git', 'git.example'],
  ['ssh://git@git.example:2222/acme/widgets.git', 'git.example'],
  ['https://user:secret@Git.Example:3000/acme/widgets/', 'git.example'],
  ['https://git.example/code/gitea/acme/widgets.git', 'git.example'],
  ['work:acme/widgets', 'work'],
  ['/srv/acme/widgets.git', undefined],
  ['file:///srv/acme/widgets.git', undefined],
  ['C:/acme/widgets', undefined],
])('reads the remote %s', (url, host) => {
  expect(parseRemote(url)).toEqual(host && { host, repo: 'acme/widgets' });
});

it("lists the remotes, writes nothing until one is confirmed, uses the organisation's labels, and notices a new remote", async () => {
  const service = await fake('gitea', { orgLabels: [{ id: 1, name: 'Type/Bug' }] });
  const repo = makeRepo({ files: { '.paceline/config.yaml': '# Ours\nparallel: 2 # few\nverify:\n  test: true\n' } });
  repo.git('remote', 'add', 'fork', 'https://me:secret@git.example/me/widgets.git');
  repo.git('remote', 'add', 'origin', 'ssh://git@127.0.0.1:2222/acme/widgets.git');
  Object.assign(repo.env, service.env);
  const listed = await repo.ok('setup');
  expect(listed).toMatch(
    /acme\/widgets on 127\.0\.0\.1 \(Gitea\): confirm with `paceline setup origin`\n- me\/widgets on git\.example: .*--kind/,
  );
  expect(await repo.ok('setup', '--json')).not.toContain('secret');
  expect(typed(repo, 'paceline:sprint-setup', 'origin', { PACELINE_AGENT: '1' }).reason).toContain('Only a person');
  await repo.submit([task('a')]);
  await repo.ok('close', '--abandon');
  expect(service.log).toEqual([]);

  expect(await repo.ok('setup', 'origin')).toContain('Created 21 labels');
  expect(await repo.ok('setup', 'origin')).toContain('Every label exists');
  expect(service.labels.map(({ name }) => name)).toEqual(LABELS.slice(1));
  expect(repo.read('.paceline/config.yaml')).toBe(
    '# Ours\nparallel: 2 # few\nverify:\n  test: true\ntracker:\n  kind: gitea\n  repo: acme/widgets\n',
  );
  expect(await repo.submit([task('a')])).not.toContain('remote has changed');
  await repo.ok('sync');
  repo.git('remote', 'set-url', 'origin', 'git@elsewhere.example:acme/widgets.git');
  expect(await repo.ok('status')).toContain('the remote has changed');
});

it('refuses a missing token and one that cannot write, and leaves the config alone', async () => {
  const service = await fake('gitea', { canWrite: false });
  const repo = makeRepo();
  repo.git('remote', 'add', 'origin', 'https://gitea.example/acme/widgets');
  expect(await repo.refused('setup', 'origin')).toContain('No Gitea token was found');
  Object.assign(repo.env, service.env);
  expect([await repo.refused('setup', 'origin'), service.log]).toEqual([
    expect.stringContaining('your token is for 127.0.0.1'),
    [],
  ]);
  expect(await repo.refused('setup', 'origin', '--kind', 'gitea')).toContain('no write access');
  expect(repo.git('status', '--porcelain')).toBe('');
});

it.each([
  [
    'gitea.env, saved on Windows',
    'gitea',
    (repo, { origin }) =>
      writeFiles(repo.home, {
        '.config/claude/gitea.env': `\ufeff# Mine\r\nexport GITEA_API_URL="${origin}/git/api/v1/"\r\nGITEA_API_TOKEN=${TOKEN}\r\n`,
      }),
  ],
  [
    "the plugin's settings",
    'gitea',
    (repo, { url }) =>
      Object.assign(repo.env, { CLAUDE_PLUGIN_OPTION_GITEA_URL: url, CLAUDE_PLUGIN_OPTION_GITEA_TOKEN: TOKEN }),
  ],
  [
    'gh, for that host',
    'github',
    (repo, { url }) => {
      writeFiles(repo.out, { gh: `#!/bin/sh\n[ "$*" = "auth token --hostname 127.0.0.1" ] && echo ${TOKEN}\n` });
      Object.assign(repo.env, { GITHUB_API_URL: url, PATH: `${repo.out}:${repo.env.PATH}` });
    },
  ],
])('takes the token from %s, and sends it only to the address that came with it', async (_, kind, provide) => {
  const [service, other] = [await fake(kind), await fake(kind)];
  const repo = makeRepo({ config: { tracker: { kind, repo: 'acme/widgets', pace: 0, wiki: false } } });
  repo.env.GITEA_API_URL = other.url;
  provide(repo, service);
  await repo.submit([task('a')]);
  await repo.ok('sync');
  expect([service.issues.length, other.log]).toEqual([1, []]);
});
