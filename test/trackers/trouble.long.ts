import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { nextWriteAt } from '../../engine/trackers/github/pace.ts';
import { sync } from '../../engine/trackers/mirror/mirror.ts';
import { collect } from '../../engine/trackers/tracker.ts';
import { Reply, TOKEN } from '../fakes/service.ts';
import { fake, inProcess, KINDS, team } from '../fakes/team.ts';
import { task, WRITE } from '../support/plans.ts';
import { until } from '../support/repo.ts';

describe.each(KINDS)('%s', (kind) => {
  it('says what to fix for each kind of bad answer, and never shows the token', async () => {
    const { repo, service } = await team(kind);
    const { open } = await inProcess(repo);
    for (const [reply, advice] of [
      [new Reply(401, { message: `bad token ${TOKEN}` }), /401.*\[token\].*_TOKEN is wrong or has expired/],
      [new Reply(403), /403.*lacks a right.*write access/],
      [new Reply(404, { message: 'Not Found' }), /404.*Check tracker\.repo \(acme\/widgets\)/],
      [new Reply(502, '<html>Bad gateway</html>', { 'content-type': 'text/html' }), /502.*web page.*proxy/],
      [new Reply(200, '<html>Sign in</html>', { 'content-type': 'text/html' }), /web page.*login page/],
      [new Reply(200, { hello: 1 }), /not as expected/],
      [new Reply(429, {}, { 'retry-after': '30' }), /rate limit.*30 s/],
    ]) {
      service.fault = () => reply;
      await expect((await open()).getIssue(1)).rejects.toThrow(advice);
    }
  });

  it('follows a redirect on its own host, and sends nothing to another', async () => {
    const { repo, service } = await team(kind);
    const other = await fake(kind);
    const { open } = await inProcess(repo);
    service.addIssue();
    service.fault = ({ url }) => (url.search ? undefined : new Reply(307, {}, { location: `${url.pathname}?renamed` }));
    expect((await (await open()).getIssue(1)).title).toBe('Old');
    service.fault = ({ url }) => new Reply(307, {}, { location: other.origin + url.pathname });
    await expect((await open()).getIssue(1)).rejects.toThrow('another host');
    service.fault = () => new Reply(200, [], { link: `<${other.origin}/next>; rel="next"` });
    await collect((await open()).issues()).catch(() => {});
    expect(other.log).toEqual([]);
  });

  it('writes nothing with a token that can only read, and says so', async () => {
    const { repo, service } = await team(kind, { service: { canWrite: false } });
    expect(await repo.submit([task('a')])).toMatch(/1 update queued, 0 of 1 issues made.*has no write access/);
    expect(service.writes).toEqual([]);
  });

  it('runs a sprint while the service hangs or fails, and catches up with sync', async () => {
    const { repo, service } = await team(kind, { branch: 'develop' });
    service.fault = () => new Reply(401, {});
    await repo.approved([task('a')]);
    let answer = () => {};
    const hang = new Promise((resolve) => {
      answer = resolve;
    });
    service.fault = () => hang;
    const running = repo.run(`env > "$OUT/env"; ${WRITE}`);
    await expect.poll(() => repo.states()).toEqual({ a: 'merged' });
    answer(new Reply(401, {}));
    expect((await running).code).toBe(0);
    expect(await repo.status()).toMatchObject({
      queued: expect.any(Number),
      tasks: [{ issue: null, branch: 'feat/a-add-a' }],
    });
    expect(await repo.told()).toMatch(/updates queued.*expired.*`paceline sync`/);
    expect(repo.git('log', '--all', '--format=%B')).not.toContain('Closes');
    expect(repo.output('env')).not.toContain(TOKEN);

    service.fault = () => undefined;
    await repo.ok('sync');
    expect([(await repo.status()).queued, service.issues.map(({ state }) => state)]).toEqual([0, ['closed']]);
    const stored = fs
      .readdirSync(path.dirname(repo.journal), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile());
    expect(stored.filter((entry) => repo.read(path.join(entry.path, entry.name)).includes(TOKEN))).toEqual([]);
  });

  it('ends in the same state whichever write of a sprint fails, loses its reply or is rate limited', {
    timeout: 400_000,
  }, async () => {
    const crowd = (service) => {
      for (let count = 0; count < 150; count++) service.addIssue();
      for (const name of ['Type/Feature', 'Complexity/Simple', 'Efforts/S', 'Priority/Medium', 'Status/Blocked'])
        service.addLabel(name);
      return service;
    };
    const { repo, service } = await team(kind);
    crowd(service);
    await repo.approved([task('a'), task('b', { after: ['a'] })]);
    await repo.run('true');
    await repo.ok('task', 'a', 'retry');
    await repo.run();
    await repo.ok('review');
    await repo.ok('close');

    // The journal is played again, a few entries at a time, to a fresh service with a fault in it.
    const [header, ...entries] = repo.read(repo.journal).trim().split('\n');
    const own = entries.filter(
      (line) => !/"type":"(mirrored|issue-linked|milestone-linked|page-linked|pull-linked)"/.test(line),
    );
    const steps = `${own.join('\n')}\n`.split(/(?<="sprint-opened".*\n|"final":true.*\n|"reviewed".*\n)/);
    const { project } = await inProcess(repo);
    const replay = async (nth, fault) => {
      const fresh = crowd(await fake(kind, { remote: service.remote }));
      fresh.fault = ({ method }) => (method !== 'GET' && fresh.writes.length === nth ? fault : undefined);
      for (const [name, value] of Object.entries(fresh.env)) vi.stubEnv(name, value);
      fs.writeFileSync(repo.journal, `${header}\n`);
      project.journal.read();
      for (const step of steps) {
        fs.appendFileSync(repo.journal, step);
        await sync(project);
      }
      return fresh;
    };
    const clean = await replay(0);
    expect(clean.picture().issues.slice(150)).toMatchObject([
      { state: 'closed' },
      { state: 'closed', blockers: [151] },
      { title: 'Sprint 1 - Demo' },
    ]);
    for (let nth = 1; nth <= clean.writes.length; nth++) {
      const faults = [
        'drop',
        new Reply(500, { message: '' }),
        ...(nth % 8 === 0 ? [new Reply(403, {}, { 'retry-after': '0' })] : []),
      ];
      for (const fault of faults)
        expect((await replay(nth, fault)).picture(), `write ${nth}: ${fault.status ?? fault}`).toEqual(clean.picture());
    }
  });

  it('makes no duplicate after the sender is killed in the middle of a write', async () => {
    const { repo, service } = await team(kind);
    service.fault = () => new Reply(401, {});
    await repo.submit([task('a'), task('b')]);
    const { child, ended } = repo.start(['sync']);
    service.fault = ({ method, template }) =>
      void (method === 'POST' && template === '~/issues' && child.kill('SIGKILL'));
    await ended;
    await repo.ok('sync');
    expect(service.issues.map(({ title }) => title)).toEqual(['[Sprint 1] feat: Add a', '[Sprint 1] feat: Add b']);
  });
});

it("keeps a long task within GitHub's limit, and refuses to cut a text that is not its own", async () => {
  const { repo, service } = await team('github');
  const theirs = service.addIssue({ body: 'x'.repeat(65_500) });
  await repo.merged([task('a', { do: 'long '.repeat(20_000) }), task('b', { issue: 1 })]);
  await repo.ok('sync');
  expect(service.issues).toMatchObject([
    { body: 'x'.repeat(65_500), state: 'closed' },
    { body: expect.stringContaining('## Technical Notes'), state: 'closed' },
  ]);
  expect(
    service
      .commentsOn(theirs.number)
      .map(({ body }) => body)
      .join(),
  ).toContain('too long');
  await expect((await (await inProcess(repo)).open()).createComment(1, 'x'.repeat(65_537))).rejects.toThrow(
    '65,536 characters',
  );
});

it('writes to GitHub in the background, with progress in the status, and at its pace', async () => {
  const { repo, service } = await team('github');
  service.fault = async ({ method, template }) =>
    void (method === 'POST' && template === '~/issues' && service.issues.length === 1 && (await repo.reached('go')));
  await repo.submit([task('a'), task('b')]);
  await expect.poll(() => repo.told()).toContain('1 of 2 issues made. They are being sent in the background.');
  repo.signal('go');
  await expect.poll(async () => (await repo.status()).queued).toBe(0);

  repo.configure({ tracker: { kind: 'github', repo: 'acme/widgets', pace: 200 } });
  await (await (await inProcess(repo)).open()).ensureLabels(['one', 'two', 'three']);
  const [first, second, third] = JSON.parse(repo.read('.git/paceline/github-writes.json'));
  expect(Math.min(second - first, third - second)).toBeGreaterThanOrEqual(200);
  expect(
    nextWriteAt(
      Array.from({ length: 480 }, (_, n) => n * 1000),
      1000,
    ),
  ).toBe(3_600_000);
});

it("leaves a comment, and goes on, when a teammate's open issue keeps Gitea from closing one", async () => {
  const { repo, service } = await team('gitea');
  await repo.approved([task('a')]);
  const running = repo.run(`${until('go')}; ${WRITE}`);
  await expect.poll(() => service.issues.length).toBe(1);
  service.issue(1).blockers.push(service.addIssue().number);
  service.issue(1).foreignBlockers = [{ number: 1, title: 'HIDDEN' }];
  repo.signal('go');
  await running;
  expect([(await repo.status()).queued, service.issue(1).state, service.commentsOn(1).at(-1).body]).toEqual([
    0,
    'open',
    expect.stringContaining('could not close'),
  ]);
});

it('opens no second pull request after a person has closed the first, while a page is still queued', async () => {
  const { repo, service } = await team('gitea');
  await repo.merged([task('a')]);
  await repo.ok('review');
  service.fault = ({ method, template }) =>
    method !== 'GET' && /wiki|merge/.test(template) ? new Reply(500, {}) : undefined;
  expect(await repo.refused('close', '--merge')).toContain('could not be merged yet');
  service.pulls[0].state = 'closed';
  service.fault = () => undefined;
  await repo.ok('sync');
  expect(service.pulls).toMatchObject([{ state: 'closed', pull: expect.not.objectContaining({ merged: true }) }]);
});

it("keeps a person's links, labels and sentences through a new plan, even an edit made while it waits for GitHub", async () => {
  const { repo, service } = await team('github');
  await repo.submit([task('a'), task('b'), task('c', { after: ['a'] })]);
  await repo.ok('sync');
  const issue = service.issue(3);
  Object.assign(issue, {
    blockers: [1, 2],
    labels: [service.addLabel('Type/Bug')],
    body: `${issue.body}\nBlocked by #1 until it is signed off.`,
  });
  service.fault = ({ method, template }) => {
    if (method !== 'PATCH' || !template.endsWith('{issue_number}') || issue.body.includes('Late')) return undefined;
    issue.body += '\nLate note.';
    return new Reply(429, {}, { 'retry-after': '0' });
  };
  await repo.submit([task('a'), task('b'), task('c', { do: 'New words.' })]);
  await repo.ok('sync');
  expect(issue.body).toMatch(/New words\.[\s\S]*Blocked by #1 until it is signed off\.\nLate note\.$/);
  expect([issue.blockers, issue.labels.filter(({ name }) => name.startsWith('Type/')).map(({ name }) => name)]).toEqual(
    [[2], ['Type/Bug']],
  );
});
