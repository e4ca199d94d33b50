import path from 'node:path';
import { expect, it } from 'vitest';
import { LocalTracker } from '../../engine/trackers/local.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { Repo } from '../support/repo.ts';

function open() {
  const dir = path.join(new Repo('repo').dir, 'tracker');
  return { dir, tracker: new LocalTracker(dir) };
}
const issue = (title, fields = {}) => ({ title, body: '', labels: [], ...fields });

it('numbers issues that are made at once, and lists them in order and by milestone', async () => {
  const { tracker } = open();
  await Promise.all(Array.from({ length: 12 }, (_, n) => tracker.createIssue(issue(`n${n}`, { milestone: n % 2 }))));
  expect((await tracker.listIssues({ milestone: 1 })).map(({ number }) => number)).toEqual([2, 4, 6, 8, 10, 12]);
  expect(await tracker.getIssue(13)).toBeUndefined();
});

it('changes only the fields that an update names', async () => {
  const { tracker } = open();
  const milestone = await tracker.createMilestone({ title: 'M', description: 'D', due: '2030-01-01' });
  await tracker.updateMilestone(milestone.number, { state: 'closed' });
  expect(await tracker.listMilestones()).toEqual([{ ...milestone, state: 'closed' }]);
  await expect(tracker.updateIssue(9, { title: 'x' })).rejects.toThrow('no 9 among its issues');
});

it('keeps dependencies once each, and comments in order', async () => {
  const { tracker } = open();
  for (const title of 'abc') await tracker.createIssue(issue(title));
  for (const blocker of [1, 2, 2]) await tracker.addDependency(3, blocker);
  await tracker.removeDependency(3, 1);
  const first = await tracker.createComment(3, 'first');
  await tracker.createComment(3, 'second');
  await tracker.updateComment(3, first.id, 'edited');
  expect(await tracker.listDependencies(3)).toEqual([2]);
  expect((await tracker.listComments(3)).map(({ body }) => body)).toEqual(['edited', 'second']);
});

it('keeps a page for each title, whatever the title holds', async () => {
  const { tracker } = open();
  const titles = ['a: b', 'a/b', 'A-B', '../../x', '教訓', '学び', 'x'.repeat(400)];
  for (const title of titles) await tracker.putPage({ title, text: title });
  for (const title of titles) expect(await tracker.getPage(title)).toEqual({ title, text: title });
  expect((await tracker.listPages()).sort()).toEqual(titles.toSorted());
});

it('refuses a record in a newer format', async () => {
  const { dir, tracker } = open();
  writeFiles(dir, { 'issues/1.json': '{"format": 2}' });
  await expect(tracker.updateIssue(1, { title: 'x' })).rejects.toThrow('Update Paceline');
});
