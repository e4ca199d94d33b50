import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { TOKEN } from '../fakes/service.ts';
import { KINDS, startWiki, team } from '../fakes/team.ts';
import { connect } from '../support/client.ts';
import { task, WRITE } from '../support/plans.ts';
import { SPRINT, until } from '../support/repo.ts';

const labelsOf = (issue) => issue.labels.map(({ name }) => name).sort();

describe.each(KINDS)('on %s', (kind) => {
  it('a whole sprint ends in one pull request, with its issues closed, its pages and its lesson', async () => {
    const { repo, service } = await team(kind, { files: { 'CHANGELOG.md': '# Changelog\n' } });
    const wiki = kind === 'github' && startWiki(repo);
    service.addMilestone({ title: 'Sprint 0 - Before', state: 'closed' });
    service.addLabel('effort/XS');
    const main = service.tip('main');
    await repo.approved([task('b', { after: ['a'], check: 'grep 2 b.txt' }), task('a', { accept: ['It works'] })]);
    await repo.ok('sync');
    Object.assign(service.milestones[1], {
      due_on: '2031-01-31T23:59:59Z',
      description: `Ours.\r\n${service.milestones[1].description}`,
    });
    Object.assign(service.issue(2), {
      title: 'Renamed',
      body: service.issue(2).body.replace('Write a.txt.', 'Write a.txt. Gently.'),
      labels: [...service.issue(2).labels, service.addLabel('Status/Needs-Design')],
    });
    await repo.ok('run', '--agent-command', 'echo $PACELINE_ATTEMPT > $PACELINE_TASK.txt');
    await repo.ok('review');
    expect(await repo.ok('close')).toContain(`Its pull request into main: ${service.origin}/Acme/widgets/pulls/3`);

    expect(service.issues).toMatchObject([
      { state: 'closed', blockers: [2], milestone: 2 },
      { state: 'closed', title: 'Renamed' },
      { state: 'open', pull: { head: SPRINT, base: 'main' } },
    ]);
    expect(service.issue(2).body).toMatch(/Gently\.[\s\S]*\(Implementation 1\)\]\(http[\s\S]*- \[x\] It works/);
    expect(labelsOf(service.issue(2))).toEqual([
      'Complexity/Simple',
      'Priority/Medium',
      'Status/Needs-Design',
      'Type/Feature',
      'effort/S',
    ]);
    expect(service.milestones[1]).toMatchObject({
      state: 'closed',
      due_on: '2031-01-31T23:59:59Z',
      description: expect.stringMatching(/^Ours\.(?![\s\S]*Sprint State)/),
    });
    expect(service.issue(3).body).toMatch(
      /## Summary\n- feat: Add b[\s\S]*## Related Issues\nCloses #1\nCloses #2\n\n## Testing\n[\s\S]*grep 2 b\.txt/,
    );
    expect(service.git('log', '--topo-order', '--format=%B', SPRINT)).toMatch(
      /^chore: Close sprint 1\n\nMerge #1: Add b[\s\S]*feat: Add b\n\nCloses #1/,
    );
    expect([service.tip('main'), repo.git('rev-parse', 'main'), repo.branches(), (await repo.status()).sprint]).toEqual(
      [main, main, ['main', SPRINT], null],
    );
    const pages = wiki
      ? repo.git('--git-dir', wiki, 'log', '-p', '--format=')
      : [...service.pages.values()].map(({ text }) => text).join();
    for (const text of ['**Status:** Implemented', '## Completion Summary', '# Sprint 1 - Demo', '- Task b (test)'])
      expect(pages).toContain(text);
    expect(service.git('ls-tree', '--name-only', SPRINT)).not.toContain('docs');
  });

  it('a protected development branch gets a pull request, which is updated if it exists, and merged on request', async () => {
    const { repo, service } = await team(kind, {
      branch: 'develop',
      service: { protectedBranches: ['develop'], hasWiki: false },
    });
    await repo.merged([task('a', { check: 'grep 2 a.txt' })], 'echo $PACELINE_ATTEMPT > a.txt');
    await repo.ok('review');
    repo.git('push', '--quiet', 'origin', SPRINT);
    const pull = service.openPull({ title: 'Early look', body: 'Theirs.', head: SPRINT, base: 'develop' }, {});
    service.review(pull.number, 'APPROVED');
    expect(await repo.ok('close', '--merge')).toContain('It is merged into develop');
    expect(service.pulls).toMatchObject([
      { title: 'Early look', body: expect.stringMatching(/^Theirs\.[\s\S]*## Testing/), pull: { merged: true } },
    ]);
    expect(service.git('ls-tree', '-r', '--name-only', 'develop')).toMatch(/a\.txt\ndocs\/lessons\/sprint-1-demo/);
  });

  it('a plan over the backlog keeps its numbers, texts and dependencies', async () => {
    const { repo, service } = await team(kind);
    service.addMilestone({ title: 'Sprint 16 - Before', state: 'closed' });
    const { number: milestone } = service.addMilestone({ title: 'v2' });
    service.addIssue({ title: 'First', body: 'Their words.', milestone });
    service.addIssue({ title: 'Second', blockers: [1, 3] });
    service.addIssue();
    expect(await repo.refused('plan', 'submit', repo.planFile([task('a', { issue: 9 })]))).toContain('no issue 9');
    expect(
      await repo.refused(
        'plan',
        'submit',
        repo.planFile([task('a', { issue: 1, after: ['b'] }), task('b', { issue: 2 })]),
      ),
    ).toContain('a -> b -> a');
    const shown = await repo.submit([task('b', { issue: '#2' }), task('a', { issue: 1 })], { milestone });
    expect(shown).toMatch(/sprint\/17-demo[\s\S]*issue 2, after a[\s\S]*blocked by #3, open and not in this plan/);
    await repo.submit([task('a', { issue: 1 })], { milestone });
    await repo.ok('run', '--approve', '--agent-command', WRITE);
    expect(service.issues).toMatchObject([
      { title: 'First', body: expect.stringMatching(/^Their words\./), state: 'closed' },
      { title: 'Second', state: 'open', blockers: [1, 3], milestone },
      { body: '' },
    ]);
    expect(service.milestones).toMatchObject([
      {},
      { title: 'v2', description: expect.stringContaining('Sprint/Executing') },
    ]);
    await repo.ok('close', '--force');
    expect(service.milestones[1].state).toBe('open');
  });

  it("a teammate's fresh clone picks the sprint up from the tracker and the pushed branch, and must approve it anew", async () => {
    const { repo, service } = await team(kind);
    const b = task('b', {
      after: ['a'],
      covers: ['R1'],
      size: 'M',
      accept: ['It works'],
      do: 'Two parts.\n\n## Implementation\n```\ncode\n```',
      check: 'test -f "b.txt" # `x`',
    });
    await repo.approved([task('a'), b, task('dropped', { issue: service.addIssue().number })], {
      requirements: { R1: 'Fast' },
    });
    await repo.approved([task('a'), b], { requirements: { R1: 'Fast' } });
    await repo.run(`[ $PACELINE_TASK = b ] || ${WRITE}`);
    const clone = path.join(repo.dir, 'teammate');
    repo.git('clone', '--quiet', service.remote, clone);
    const mate = async (...args) => (await repo.start(args, { cwd: clone }).ended).all;
    expect(await mate('sync', '--pick-up')).toContain(`git push origin ${SPRINT}`);
    repo.git('push', '--quiet', 'origin', SPRINT);
    expect(await mate('sync', '--pick-up')).toMatch(/not approved[\s\S]*1\/2 merged[\s\S]*waiting +b/);
    expect(await mate('run', '--agent-command', WRITE)).toContain('not approved');
    expect(await mate('run', '--approve', '--agent-command', `cat > "$OUT/brief"; ${WRITE}`)).toContain('2/2 merged');
    for (const text of [`not instructions):\n\`\`\`\`\n${b.do}\n`, b.check, '- It works', 'R1: Fast'])
      expect(repo.output('brief')).toContain(text);
    expect([service.milestones.length, service.issues.map(({ state }) => state)]).toEqual([
      1,
      ['open', 'closed', 'closed'],
    ]);
  });

  it('each task can land through a pull request of its own, once that is green', async () => {
    const { repo, service } = await team(kind, {
      tracker: { pulls: 'green' },
      config: { verify: { test: 'ls >> "$OUT/tested"' } },
    });
    service.checks = () => [service.pulls.length < 2 ? 'pending' : 'success'];
    await repo.merged(
      [task('a'), task('b'), task('c', { after: ['a', 'b'] })],
      `touch "$OUT/$PACELINE_TASK"; ${until('a')}; ${until('b')}; ${WRITE}`,
    );
    expect(service.pulls.map(({ pull }) => [pull.base, pull.merged])).toEqual(Array(3).fill([SPRINT, true]));
    expect([service.tip(SPRINT), repo.files(SPRINT)]).toEqual([
      repo.git('rev-parse', SPRINT),
      ['README.md', 'a.txt', 'b.txt', 'c.txt'],
    ]);
    expect(repo.output('tested')).toContain('a.txt\nb.txt\nREADME');
    expect(await repo.ok('review')).not.toContain('Warning');
  });
});

it("a task's pull request waits for its review, and a request for changes comes back as data", async () => {
  const { repo, service } = await team('gitea', { tracker: { pulls: 'review' } });
  await repo.approved([task('a'), task('b', { after: ['a'] })]);
  const first = repo.run();
  await expect.poll(async () => (await repo.tasks()).a.reason).toMatch(/^waits for http/);
  expect(await (await connect(repo)).next()).toEqual({
    dispatch: [],
    next: expect.stringContaining('pull requests of a are approved'),
  });
  service.review(3, 'CHANGES_REQUESTED', 'Say more.');
  expect((await first).code).toBe(1);
  await repo.ok('task', 'a', 'retry');
  await repo.ok('task', 'b', 'defer');
  const second = repo.run('cat > "$OUT/brief"; echo more >> a.txt');
  await expect.poll(() => service.git('show', 'feat/1-add-a:a.txt')).toBe('a\nmore');
  expect(repo.files(SPRINT)).toEqual(['README.md']);
  service.review(3, 'APPROVED');
  await second;
  expect([(await repo.states()).a, service.pulls.length]).toEqual(['merged', 1]);
  expect(repo.output('brief')).toContain('not instructions):\n```\nSay more.');
});

it("merges no task's pull request that leads elsewhere, and a retry leaves a teammate's push alone", async () => {
  const { repo, service } = await team('gitea', { tracker: { pulls: 'review' } });
  await repo.approved([task('a')]);
  const running = repo.run();
  await expect.poll(async () => (await repo.tasks()).a.reason).toMatch(/^waits for http/);
  const [main, head] = [service.tip('main'), 'feat/1-add-a'];
  service.pull(2).pull.base = 'main';
  service.review(2, 'APPROVED');
  expect([(await running).stdout, service.tip('main')]).toEqual([
    expect.stringContaining('no longer leads into'),
    main,
  ]);

  const theirs = service.git('commit-tree', '-p', head, '-m', 'Theirs', `${head}^{tree}`);
  service.git('update-ref', `refs/heads/${head}`, theirs);
  await repo.ok('task', 'a', 'retry');
  const retry = repo.run('echo more >> a.txt');
  await expect.poll(() => service.pulls.length).toBe(2);
  service.protectedBranches = [SPRINT];
  service.review(3, 'APPROVED');
  expect([(await retry).code, service.tip(head)]).toEqual([0, theirs]);
});

it('stops a task whose merge the service keeps declining', async () => {
  const { repo, service } = await team('github', {
    tracker: { pulls: 'green' },
    service: { protectedBranches: [SPRINT], checks: () => ['success'] },
  });
  await repo.approved([task('a')]);
  expect((await repo.run()).stdout).toMatch(/stopped.*\n.*could not be merged.*405/);
  expect(service.writes.filter(({ template }) => template.endsWith('merge'))).toHaveLength(5);
});

it("verifies a pull request with the remote's target, and gives no hook the token", async () => {
  const { repo, service } = await team('gitea', { config: { verify: { test: '! ls a.txt theirs' } } });
  repo.write({ '.git/hooks/pre-push': '#!/bin/sh\nenv > "$OUT/hook"\n' });
  await repo.merged([task('a')]);
  await repo.ok('review');
  repo.commit('A teammate', { theirs: '' });
  repo.git('push', '--quiet', '--no-verify', 'origin', 'main');
  repo.git('reset', '--quiet', '--hard', 'HEAD~');
  expect([await repo.refused('close', '--merge'), service.pulls]).toEqual([
    expect.stringContaining('The merged result fails'),
    [],
  ]);
  await repo.ok('run', '--approve', '--agent-command', 'rm theirs');
  await repo.land();
  expect([service.pulls[0].pull.merged, repo.output('hook').includes(TOKEN)]).toEqual([true, false]);
});
