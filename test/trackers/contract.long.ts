import { once } from 'node:events';
import net from 'node:net';
import { createEmulator } from 'emulate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findOpenPull } from '../../engine/trackers/remote/pulls.ts';
import { collect } from '../../engine/trackers/tracker.ts';
import { hasSpecs, specProblems } from '../fakes/spec.ts';
import { inProcess, startWiki, team } from '../fakes/team.ts';
import { trackerContract } from '../support/contract.ts';
import { makeRepo } from '../support/repo.ts';

describe('the built-in tracker', () => {
  trackerContract(async () => (await inProcess(makeRepo())).open, { many: 12 });
});

describe.each([
  ['Gitea', 'gitea', {}],
  ['Forgejo with dependencies off', 'gitea', { isForgejo: true, hasDependencies: false }],
  ['GitHub', 'github', {}],
  ['GitHub Enterprise Server 3.18', 'github', { hasDependencies: false }],
])('a fake %s', (_, kind, settings) => {
  const logs = [];
  const connect = async () => {
    const { repo, service } = await team(kind, { service: settings });
    if (kind === 'github') startWiki(repo);
    logs.push(service.log);
    return { repo, service, ...(await inProcess(repo)) };
  };
  trackerContract(async () => (await connect()).open);

  it('takes a pull request from opening to merging, and never for an issue', async () => {
    const { repo, service, open } = await connect();
    repo.commit('Change', { 'a.txt': '' });
    repo.git('push', '--quiet', 'origin', 'HEAD:refs/heads/feat/x');
    service.protectedBranches = ['main'];
    const tracker = await open();
    const { forge } = tracker;
    expect(await Promise.all(['main', 'feat/x', 'absent'].map((branch) => forge.protection(branch)))).toEqual([
      { protected: true, approvals: 1, checks: ['ci'] },
      { protected: false },
      { protected: false },
    ]);
    const pull = await forge.createPull({ title: 'T', body: 'B', head: 'feat/x', base: 'main' });
    await forge.updatePull(pull.number, { body: 'New' });
    expect([await findOpenPull(forge, 'feat/x', 'main'), await findOpenPull(forge, 'feat/y', 'main')]).toEqual([
      { ...pull, body: 'New' },
      undefined,
    ]);
    expect([await collect(tracker.issues()), await tracker.getIssue(pull.number)]).toEqual([[], undefined]);

    expect([await forge.readiness(pull), await forge.merge(pull, 'M')]).toEqual([
      { review: 'none', remarks: [], checks: 'none' },
      expect.stringContaining('405'),
    ]);
    service.review(pull.number, 'APPROVED', '', { isStranger: true, user: { login: 'passer-by' } });
    service.review(pull.number, 'CHANGES_REQUESTED', 'No.');
    service.checks = () => ['success', 'pending'];
    expect(await forge.readiness(pull)).toEqual({ review: 'changes', remarks: ['No.'], checks: 'pending' });
    service.review(pull.number, 'APPROVED');
    service.checks = () => [...Array(120).fill('success'), 'failure'];
    expect(await forge.readiness(pull)).toMatchObject({ review: 'approved', checks: 'red' });
    expect([await forge.merge({ ...pull, commit: 'stale' }, 'M'), await forge.merge(pull, 'Subject\n\nBody')]).toEqual([
      expect.stringContaining('409'),
      undefined,
    ]);
    expect([(await forge.getPull(pull.number)).state, service.git('log', '-1', '--format=%B', 'main')]).toEqual([
      'merged',
      'Subject\n\nBody',
    ]);
  });

  it("had only exchanges that the service's specification allows", ({ skip }) => {
    if (!hasSpecs) skip('the specifications are not beside the project');
    const log = logs.flat();
    expect(specProblems(kind, log)).toEqual([]);
    const creation = log.find(({ method, template }) => method === 'POST' && template === '~/issues');
    expect(specProblems(kind, [{ ...creation, body: { title: 'x', label: 'y' } }])).toHaveLength(1);
  });
});

describe('emulate, a GitHub that others wrote', () => {
  trackerContract(
    async () => {
      const probe = net.createServer().listen(0, '127.0.0.1');
      await once(probe, 'listening');
      const { port } = probe.address();
      await once(probe.close(), 'close');
      const seed = {
        tokens: { token: { login: 'acme', scopes: ['repo'] } },
        github: { users: [{ login: 'acme' }], repos: [{ owner: 'acme', name: 'widgets' }] },
      };
      const emulator = await createEmulator({ service: 'github', port, seed });
      onTestFinished(() => emulator.close());
      const repo = makeRepo({ config: { tracker: { kind: 'github', repo: 'acme/widgets', pace: 0 } } });
      Object.assign(repo.env, { GITHUB_API_URL: `http://127.0.0.1:${port}`, GITHUB_TOKEN: 'token' });
      return (await inProcess(repo)).open;
    },
    { many: 105 },
  );
});
