// What every tracker must do. It leaves what it makes behind, and assumes nothing of what is there.
import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { collect } from '../../engine/trackers/tracker.ts';

const unique = (name) => `${name} ${randomUUID().slice(0, 8)}`;
const issue = (fields = {}) => ({ title: unique('Contract'), body: '', labels: [], ...fields });

/** `connect` returns a function that opens the tracker afresh, so that no test passes on what a client remembers. */
export function trackerContract(connect, { many = 105 } = {}) {
  it("keeps a milestone's due date and description when its state changes", async () => {
    const open = await connect();
    const made = await (await open()).createMilestone({
      title: unique('Sprint'),
      description: 'Ünïcode\n**bold**',
      due: '2031-01-31',
    });
    await (await open()).updateMilestone(made.number, { state: 'closed' });
    const expected = {
      title: made.title,
      number: made.number,
      description: 'Ünïcode\n**bold**',
      state: 'closed',
      due: '2031-01-31',
    };
    expect(await (await open()).getMilestone(made.number)).toEqual(expected);
    expect(await (await open()).listMilestones()).toContainEqual(expected);
    expect(await (await open()).getMilestone(999_999)).toBeUndefined();
  });

  it('creates an issue, and changes only the fields that an update names', async () => {
    const open = await connect();
    await (await open()).requireWriteAccess();
    const { number: milestone } = await (await open()).createMilestone({ title: unique('Sprint'), description: '' });
    const made = await (await open()).createIssue(issue({ body: '日本語 `x`', labels: ['Type/Bug'], milestone }));
    expect(made).toMatchObject({ body: '日本語 `x`', labels: ['Type/Bug'], milestone, state: 'open' });
    await (await open()).updateIssue(made.number, { state: 'closed' });
    expect(await (await open()).getIssue(made.number)).toEqual({ ...made, state: 'closed' });
    expect(await (await open()).getIssue(999_999)).toBeUndefined();
  });

  it('lists every issue of a milestone, newest first, and by state', async () => {
    const open = await connect();
    const tracker = await open();
    const { number: milestone } = await tracker.createMilestone({ title: unique('Sprint'), description: '' });
    await tracker.createIssue(issue());
    const numbers = [];
    for (let count = 0; count < many; count++)
      numbers.unshift((await tracker.createIssue(issue({ milestone }))).number);
    await tracker.updateIssue(numbers[1], { state: 'closed' });
    const listed = async (filter) => (await collect((await open()).issues(filter))).map(({ number }) => number);
    expect((await listed({ milestone })).sort((a, b) => b - a)).toEqual(numbers);
    expect(await listed({ milestone, state: 'closed' })).toEqual([numbers[1]]);
  });

  it('makes a label once, and adds and removes labels without touching the others', async () => {
    const open = await connect();
    const theirs = unique('team');
    expect(await (await open()).ensureLabels([theirs])).toEqual([theirs]);
    expect(await (await open()).ensureLabels([theirs.toUpperCase()])).toEqual([]);
    const { number } = await (await open()).createIssue(issue({ labels: [theirs, 'Status/Blocked'] }));
    await (await open()).relabel(number, ['Status/Failed'], ['Status/Blocked', 'Status/Deferred']);
    expect((await (await open()).getIssue(number)).labels.sort()).toEqual(['Status/Failed', theirs]);
  });

  it('keeps each dependency once, a closed blocker too, and takes a repeat calmly', async () => {
    const open = await connect();
    const [a, b, c] = [
      await (await open()).createIssue(issue()),
      await (await open()).createIssue(issue()),
      await (await open()).createIssue(issue({ body: 'Theirs.' })),
    ];
    for (const blocker of [a, b, b]) await (await open()).addDependency(c.number, blocker.number);
    await (await open()).updateIssue(b.number, { state: 'closed' });
    for (const blocker of [a, a]) await (await open()).removeDependency(c.number, blocker.number);
    expect([await (await open()).listDependencies(c.number), await (await open()).listDependencies(b.number)]).toEqual([
      [b.number],
      [],
    ]);
    expect((await (await open()).getIssue(c.number)).body).toMatch(/^Theirs\./);
  });

  it('lists comments in order, however many, and edits one in place', async () => {
    const open = await connect();
    const tracker = await open();
    const { number } = await tracker.createIssue(issue());
    const bodies = Array.from({ length: many }, (_, n) => `Comment ${n}`);
    const made = [];
    for (const body of bodies) made.push(await tracker.createComment(number, body));
    await (await open()).updateComment(number, made[0].id, 'Edited');
    expect((await (await open()).listComments(number)).map(({ body }) => body)).toEqual(bodies.with(0, 'Edited'));
  });

  it('keeps a wiki page for each title, and changes its version with its text', async ({ skip }) => {
    const open = await connect();
    const wiki = async () => (await open()).wiki();
    if (!(await wiki())) skip('it has no wiki');
    const stem = unique('P').replace(' ', '');
    const titles = [
      'Lesson: retry loop',
      'Lessons/CI',
      'Flaky-tests',
      'Flaky tests',
      '教訓 — урок',
      "it's (1+1)*2 100%?",
      'notes.md',
    ].map((title) => `${stem} ${title}`);
    const versions = async () =>
      new Map((await (await wiki()).listPages()).map(({ title, version }) => [title, version]));
    expect([await (await wiki()).getPage(titles[0]), (await versions()).has(titles[0])]).toEqual([undefined, false]);
    const writer = await wiki();
    for (const title of titles) await writer.putPage({ title, text: `é ${title}\n` });
    const before = await versions();
    await (await wiki()).putPage({ title: titles[0], text: 'New\n' });
    const [reader, after] = [await wiki(), await versions()];
    for (const title of titles)
      expect(await reader.getPage(title)).toEqual({ title, text: title === titles[0] ? 'New\n' : `é ${title}\n` });
    await (await wiki()).putPage({ title: `${stem}：重试`, text: 'Wide\n' });
    expect((await (await wiki()).getPage(`${stem}：重试`)).text).toBe('Wide\n');
    expect(titles.filter((title) => !after.has(title) || after.get(title) !== before.get(title))).toEqual([titles[0]]);
  });
}
