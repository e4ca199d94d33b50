import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { collect } from '../../engine/trackers/tracker.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const issuesOf = async (tracker) => (await collect(tracker.issues())).reverse();
const PAGE = 'Change sprint-1: Proposal (Implementation 1)';
const comments = async ({ tracker }, issue) => (await tracker.listComments(issue)).map(({ body }) => body);
const statuses = async ({ tracker }) =>
  (await issuesOf(tracker)).map(({ labels }) => labels.filter((label) => label.startsWith('Status/')));

it('shows a sprint as a milestone, issues, dependencies and pages, from plan to close', async () => {
  const repo = makeRepo();
  const { tracker } = repo;
  const description = async () => (await tracker.listMilestones())[0].description;
  await repo.submit([task('a', { accept: ['It works'] }), task('b', { type: 'fix', size: 'M', after: ['a'] })]);
  expect(await tracker.listMilestones()).toMatchObject([{ title: 'Sprint 1 - Demo', state: 'open' }]);
  expect(await description()).toMatch(/^\*\*Sprint State:\*\* Sprint\/Planning$/m);
  expect(await issuesOf(tracker)).toMatchObject([
    { title: '[Sprint 1] feat: Add a', labels: ['Type/Feature', 'Complexity/Simple', 'Efforts/S', 'Priority/Medium'] },
    { title: '[Sprint 1] fix: Add b', labels: ['Type/Bug', 'Complexity/Medium', 'Efforts/M', 'Priority/Medium'] },
  ]);
  expect((await tracker.getIssue(1)).body).toMatch(
    /## Description\n[\s\S]*## Implementation\n.*Implementation 1[\s\S]*## Acceptance Criteria\n- \[ \] It works\n\n## Technical Notes/,
  );
  expect(await tracker.listDependencies(2)).toEqual([1]);
  expect((await tracker.getPage('Change sprint-1: Proposal')).text).toContain(
    '> **Version:** sprint-1\n> **Status:** In Progress',
  );

  await repo.ok('approve');
  expect(await description()).toMatch(
    /## Sprint Approval\n\*\*Approved:\*\* \d.*\n\*\*Approver:\*\* Test.*\n\*\*Scope:\*\*\n.*sprint\/1-demo.*\n.*a\.txt/,
  );
  await repo.run();
  expect(await description()).toContain('Sprint/Executing');
  expect(await tracker.getIssue(1)).toMatchObject({ state: 'closed', body: expect.stringContaining('- [x] It works') });
  expect(await statuses(repo)).toEqual([[], []]);
  expect(await comments(repo, 1)).toEqual([expect.stringContaining('## Progress Update\n**Status:** Merged')]);

  await repo.land();
  expect(await tracker.listMilestones()).toMatchObject([
    { state: 'closed', description: expect.not.stringContaining('Sprint State') },
  ]);
  expect((await tracker.getPage(PAGE)).text).toMatch(
    /Status:\*\* Implemented[\s\S]*- #2 Add b[\s\S]*2 of 2 tasks were merged/,
  );
});

it('labels a failure and what it blocks, each with the reason, until it is retried', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: 'false' }), task('b', { after: ['a'] })]);
  await repo.run();
  expect(await statuses(repo)).toEqual([['Status/Failed'], ['Status/Blocked']]);
  expect((await comments(repo, 1)).join()).toMatch(
    /## Agent Intervention\n\*\*Reason:\*\* test: [\s\S]*## Checkpoint\n.*feat\/1-add-a.*\n.*\n.*a\.txt/,
  );
  expect(await comments(repo, 2)).toEqual([expect.stringContaining('needs a, which failed')]);
  await repo.ok('task', 'a', 'retry');
  expect(await statuses(repo)).toEqual([[], []]);
});

it('updates issues in place for a new plan, keeping what people wrote', async () => {
  const repo = makeRepo();
  const { tracker } = repo;
  await repo.submit([task('a'), task('b', { after: ['a'] })]);
  await tracker.updateIssue(2, {
    body: `Before\r\n${(await tracker.getIssue(2)).body.replace('Write b.txt.', 'Their edit.')}\r\nAfter`,
  });
  await tracker.relabel(2, ['priority/high', 'ours'], ['Priority/Medium']);
  await tracker.updateMilestone(1, {
    description: 'Our note\r\n**sprint state:** sprint/planning\r\n',
    due: '2030-01-01',
  });
  await repo.submit([task('b', { do: 'New words. <!-- /paceline -->', size: 'M' }), task('c')]);
  await repo.submit([task('b', { do: 'Newer words.', size: 'M' }), task('c')]);
  expect(await issuesOf(tracker)).toMatchObject([
    { state: 'closed' },
    {
      body: expect.stringMatching(
        /^Before\r\n.*\n## Description\nNewer words\.\n[^<]*<!-- \/paceline \w+ -->\n\n<details>[\s\S]*Their edit\.[\s\S]*\r\nAfter$/,
      ),
      labels: ['Type/Feature', 'priority/high', 'ours', 'Complexity/Medium', 'Efforts/M'],
    },
    { title: '[Sprint 1] feat: Add c' },
  ]);
  expect(await tracker.listDependencies(2)).toEqual([]);
  const [{ description, due }] = await tracker.listMilestones();
  expect([description.match(/sprint state|Our note/gi), due]).toEqual([['Our note', 'Sprint State'], '2030-01-01']);
});

it('runs the sprint while the tracker is out of order, and catches up with sync', async () => {
  const repo = makeRepo();
  repo.write({ '.git/paceline/tracker': 'in the way' });
  await repo.merged([task('a')]);
  expect((await repo.tasks()).a).toMatchObject({ issue: null, branch: 'feat/a-add-a' });
  await repo.refused('sync');
  fs.rmSync(path.join(repo.repo, '.git/paceline/tracker'));
  await repo.ok('sync');
  expect(await issuesOf(repo.tracker)).toMatchObject([{ state: 'closed' }]);
});

it('makes no duplicate when every write is repeated', async () => {
  const repo = makeRepo();
  await repo.approved([task('a', { check: 'false' }), task('b', { after: ['a'] })]);
  await repo.run();
  const everything = async () => [
    await repo.tracker.listMilestones(),
    await issuesOf(repo.tracker),
    await comments(repo, 1),
  ];
  const before = await everything();
  fs.writeFileSync(
    repo.journal,
    repo
      .read(repo.journal)
      .replace(/"events":\[\{"type":"(mirrored|issue-linked|milestone-linked)".*/g, '"events":[]}'),
  );
  expect(JSON.parse(await repo.ok('sync', '--json')).sent).toBeGreaterThan(5);
  expect(await everything()).toEqual(before);
});
