import path from 'node:path';
import { expect, it } from 'vitest';
import { LocalTracker } from '../../engine/trackers/local.ts';
import { collect } from '../../engine/trackers/tracker.ts';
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
  expect((await collect(tracker.issues({ milestone: 1 }))).map(({ number }) => number)).toEqual([12, 10, 8, 6, 4, 2]);
  expect(await tracker.getIssue(13)).toBeUndefined();
});

it('keeps a page for each title, whatever the title holds', async () => {
  const { tracker } = open();
  const titles = ['a: b', 'a/b', 'A-B', '../../x', '教訓', '学び', 'x'.repeat(400)];
  for (const title of titles) await tracker.putPage({ title, text: title });
  for (const title of titles) expect(await tracker.getPage(title)).toEqual({ title, text: title });
  expect((await tracker.listPages()).map(({ title }) => title).sort()).toEqual(titles.toSorted());
});

it('refuses a record in a newer format', async () => {
  const { dir, tracker } = open();
  writeFiles(dir, { 'issues/1.json': '{"format": 2}' });
  await expect(tracker.updateIssue(1, { title: 'x' })).rejects.toThrow('Update Paceline');
});
