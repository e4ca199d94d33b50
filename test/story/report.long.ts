import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { connect, typed } from '../support/client.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, type Repo, until } from '../support/repo.ts';
import { book, released, reportOf } from '../support/report.ts';

const outcomes = ({ attempts }) => attempts.map(({ number, outcome, failure }) => [number, outcome, failure?.kind]);

describe('three sprints', () => {
  const cleanUps = [];
  let repo: Repo;
  let contextBefore: string;
  afterAll(() => Promise.all(cleanUps.map((each) => each())));

  beforeAll(async () => {
    repo = makeRepo({ config: { verify: { test: 'echo "# pass 2"' } }, onDone: (each) => cleanUps.push(each) });
    await repo.approved([task('a', { size: 'M' }), task('b')]);
    contextBefore = await repo.ok('plan', 'context');
    const a = `if [ $PACELINE_ATTEMPT = 1 ]; then echo mine | tee a.txt b.txt; touch "$OUT/a"; ${until('go')}; else echo both > b.txt; fi`;
    const running = repo.run(`if [ $PACELINE_TASK = a ]; then ${a}; else ${until('a')}; ${WRITE}; fi`);
    await vi.waitUntil(async () => (await repo.states()).b === 'merged', 60_000);
    await repo.ok('task', 'a', 'widen', 'b.txt');
    repo.signal('go');
    await running;
    book(repo, 2, { task: 'a', size: 'M' });
    book(repo, 1, { task: 'a', size: 'M', attempt: 2 });
    book(repo, 1, { task: 'b' });
    book(repo, 0.5, { role: 'planner' });
    book(repo, 7, { role: 'main' });
    await repo.land();

    const [c, d] = [task('c', { check: 'grep good c.txt' }), task('d', { size: 'XS' })];
    await repo.approved([c, d, task('gone', { after: ['c'] })], { title: 'Second' });
    await repo.run();
    await repo.submit([{ ...c, files: ['c.txt', 'more.txt'] }, d, task('e', { size: 'M' })], { title: 'Second' });
    await repo.ok('approve', '--budget', '50');
    await repo.ok('task', 'c', 'retry', 'Write good.');
    await repo.run('echo good > "$PACELINE_TASK.txt"');
    book(repo, 9, { task: 'd', size: 'XS' });
    book(repo, undefined, { task: 'e', size: 'M' });
    await repo.land();
    await repo.submit([task('f', { size: 'XS' }), task('later', { defer: 'Not now.' })], { title: 'Third' });
  });

  it('tells of a conflict, its attempts and their spend, with no estimate for a first sprint', async () => {
    const { sprint, tasks, conflicts, interventions } = await reportOf(repo, '1');
    expect(outcomes(tasks[0])).toEqual([
      [1, 'rejected', 'conflict'],
      [2, 'merged', undefined],
    ]);
    expect(tasks[0]).toMatchObject({
      estimated: { dollars: null, seconds: null, calls: 80 },
      real: { dollars: 3, calls: null },
      attempts: [{ dollars: 2, evidence: null }, { dollars: 1 }],
    });
    const { commit, runs } = tasks[0].attempts[1].evidence;
    expect(repo.git('show', `${commit}:b.txt`)).toBe('both');
    expect(runs).toContainEqual(expect.objectContaining({ command: 'echo "# pass 2"', status: 0, tests: 2 }));
    expect(conflicts).toMatchObject([{ task: 'a', files: ['b.txt'] }]);
    expect(interventions).toMatchObject([{ task: 'a', action: 'widened', by: 'person', detail: 'b.txt' }]);
    expect(sprint).toMatchObject({
      state: 'closed',
      real: { dollars: 4 },
      spend: { dollars: 4.5 },
      firstAttempts: { rate: 0.5 },
    });
    expect(sprint.seconds).toBeGreaterThan(tasks[0].real.seconds);
  });

  it('tells of a retry, and of what a second approval changed', async () => {
    const { approvals, tasks, interventions } = await reportOf(repo, '2');
    expect(outcomes(tasks[0]).map(([number, outcome]) => `${number} ${outcome}`)).toEqual([
      '1 rejected',
      '2 rejected',
      '3 rejected',
      '4 merged',
    ]);
    expect(interventions.map(({ action }) => action)).toEqual(['replanned', 'guided', 'retried']);
    expect(approvals).toMatchObject([
      {
        by: 'Test <test@example.invalid>',
        commands: { build: null, test: 'echo "# pass 2"' },
        tasks: [{ files: ['c.txt'], check: 'grep good c.txt' }, { id: 'd' }, { id: 'gone' }],
        changes: null,
      },
      {
        budget: { sprint: 50 },
        changes: [
          { task: 'c', change: 'changed', key: 'files', from: ['c.txt'], to: ['c.txt', 'more.txt'] },
          { task: 'e', change: 'added' },
          { task: 'gone', change: 'dropped' },
          { task: null, key: 'budget', from: {}, to: { sprint: 50 } },
        ],
      },
    ]);
  });

  it('estimates from earlier sprints alone, and takes no missing price or meter for zero', async () => {
    const [a, b] = (await reportOf(repo, '1')).tasks.map(({ real }) => real.seconds);
    const { sprint, tasks } = await reportOf(repo, '2');
    expect(tasks.map(({ estimated }) => estimated)).toEqual([
      { dollars: 1, seconds: b, calls: 50 },
      { dollars: 2, seconds: expect.closeTo((a + b) / 2, 2), calls: 30 },
      { dollars: 3, seconds: a, calls: 80 },
    ]);
    expect(tasks.map(({ real }) => real.dollars)).toEqual([null, 9, null]);
    expect(sprint.spend).toMatchObject({ dollars: null, atLeast: 9 });
    expect((await reportOf(repo)).sprint).toMatchObject({
      number: 3,
      seconds: null,
      estimated: { dollars: 9, calls: 30 },
      real: { dollars: null, seconds: null },
    });
  });

  it('sums the sprints up, for people and for the planner', async () => {
    expect((await reportOf(repo)).history).toMatchObject({
      firstAttempts: { judged: 5, merged: 3, rate: 0.6 },
      failures: [
        { kind: 'test', count: 3 },
        { kind: 'conflict', count: 1 },
      ],
      conflicts: [{ file: 'b.txt', count: 1 }],
      sprints: [{ merged: 2 }, { merged: 3 }, { merged: 0, firstAttempts: { rate: null } }],
    });
    expect(contextBefore).not.toContain('How tasks have gone');
    expect(await repo.ok('plan', 'context')).toContain(
      '## How tasks have gone here\n3 of 5 tasks merged at the first attempt.\nThe commonest failures: test (3) and conflict (1).\nThe files that conflict most: b.txt (1).\n\n',
    );
  });

  it('says the same in Markdown and in HTML', async () => {
    const words = (text) => text.replace(/Made by .*/, '').match(/[a-z\d]+/gi);
    const html = (await repo.ok('report', '2', '--format', 'html')).replace(/^[\s\S]*<body>/, '');
    const markdown = await repo.ok('report', '2');
    expect(words(html.replace(/<[^>]*>|&#\d+;/g, ' '))).toEqual(words(markdown));
    expect(markdown).toContain('| The sprint | budget | none | $50.00 for the sprint |');
  });
});

it('keeps titles, reasons and output as text, and masks secrets', async () => {
  const repo = makeRepo();
  const title = '<script>x()</script> | ![i](https://a.invalid/i.png) "q"';
  const token = `ghp_${'a1B2'.repeat(9)}`;
  await repo.approved([task('a', { title, check: `printf '\`\`\`\\n</pre><b>out\\n'; test -f ${token}` })], { title });
  await repo.run();
  await repo.ok('task', 'a', 'defer', `No.\n# <i>Really</i> ${token}`);
  const [markdown, html, json] = await Promise.all(
    ['markdown', 'html', 'json'].map((format) => repo.ok('report', '--format', format)),
  );
  expect(repo.read(repo.journal)).toContain(token);
  expect(markdown + html + json).not.toContain(token);
  expect(JSON.parse(json).tasks[0]).toMatchObject({ title, reason: 'No.\n# <i>Really</i> [masked]' });
  expect(markdown).toContain('| \\<script\\>x()\\</script\\> \\| !\\[i\\](`https://a.invalid/i.png`) "q" |');
  expect(markdown).toContain('| No. \\# \\<i\\>Really\\</i\\> \\[masked\\] |');
  expect(markdown).toMatch(/\n````\n[^`]*```\n<\/pre><b>out\n````\n/);
  expect(html).toContain('&#60;/pre&#62;&#60;b&#62;out');
  expect(html).not.toMatch(/<(script|b|img|link|a)\b|<i>|\b(src|href)=|url\(|@import/);
  expect(html).toContain(`<meta http-equiv="Content-Security-Policy" content="default-src 'none';`);
});

it("counts an executor's calls, and names the task in a denial", async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  typed(repo, 'paceline:sprint-start', '--approve');
  const server = await connect(repo);
  await server.next();
  const executor = server.executor('one');
  await executor.call('task_begin', { task: 'a' });
  const write = (file) => executor.verdict('Write', { file_path: path.join(executor.cwd, file), content: 'a' });
  expect([await write('other.txt'), await write('a.txt')]).toEqual(['scope', 'allow']);
  expect((await reportOf(repo)).tasks[0].attempts).toMatchObject([
    { outcome: 'running', periods: [{ endedAt: null }] },
  ]);
  fs.writeFileSync(path.join(executor.cwd, 'a.txt'), 'a\n');
  await executor.call('task_finish', { summary: 'Wrote it.' });
  const { tasks, denials } = await reportOf(repo);
  expect(tasks[0]).toMatchObject({ real: { calls: 2 }, attempts: [{ evidence: { summary: 'Wrote it.' } }] });
  expect(denials).toMatchObject([{ task: 'a', rule: 'scope', action: 'block', tool: 'Write', role: 'executor' }]);
  expect(await repo.ok('report')).toMatch(/\| `a` \| Write \*\*denied\*\* \| `scope` \|/);
});

it('takes work that was cut short and resumed for one attempt, and keeps a task that a later plan dropped', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b', { after: ['a'], check: 'false' })]);
  const running = repo.run(`touch "$OUT/a"; ${until('never')}`);
  await repo.reached('a');
  await repo.ok('abort');
  await running;
  await repo.run();
  await repo.submit([task('a')]);
  await repo.ok('close', '--abandon');
  const { sprint, tasks, interventions } = await reportOf(repo);
  expect(sprint).toMatchObject({ state: 'abandoned', firstAttempts: { judged: 2, merged: 1 } });
  expect(tasks).toMatchObject([
    { attempts: [{ number: 1, outcome: 'merged', periods: [{}, {}] }] },
    { id: 'b', state: 'dropped' },
  ]);
  expect(interventions.map(({ action }) => action)).toEqual(['aborted', 'replanned', 'aborted']);
});

it('lists a stop for the budget among the interventions', async () => {
  const repo = released('format-1');
  const events = [{ type: 'task-stopped', task: 'next', by: 'engine', reason: 'budget: spent', withSprint: true }];
  fs.appendFileSync(repo.journal, `${JSON.stringify({ at: new Date().toISOString(), sprint: 2, events })}\n`);
  expect((await reportOf(repo)).interventions.at(-1)).toMatchObject({
    by: 'engine',
    action: 'stopped',
    detail: 'budget: spent',
  });
});

it('writes over an earlier report, and over nothing else', async () => {
  const repo = released('format-1');
  const write = (...args) => repo.ok('report', '--output', 'out/report', ...args);
  for (const format of ['html', 'json', 'markdown']) await write('--format', format);
  await write('1');
  expect(repo.read('out/report')).toMatch(/^# Sprint 1 report/);
  expect(JSON.parse(await repo.ok('report', '--output', 'r.html', '--json')).output).toMatch(/r\.html$/);
  expect(repo.read('r.html')).toMatch(/^<!doctype html>/);

  const own = { 'notes.md': `${repo.read('out/report')}My notes.\n`, 'empty.md': '', 'data.json': '{"ok":true}' };
  repo.write(own);
  fs.symlinkSync('r.html', path.join(repo.repo, 'link.html'));
  for (const file of [...Object.keys(own), 'link.html', 'out'])
    expect(await repo.refused('report', '--output', file)).toContain('is not an earlier report');
  expect(Object.keys(own).map((file) => repo.read(file))).toEqual(Object.values(own));
  for (const args of [['--format', 'pdf'], ['last']]) expect((await repo.cli('report', ...args)).code).toBe(2);
});

it('is a slash command, which keeps a page or a long report out of the conversation', async () => {
  const repo = makeRepo();
  await repo.approved(Array.from({ length: 80 }, (_, index) => task(`t${index}`)));
  const { systemMessage } = typed(repo, 'paceline:sprint-report');
  expect(systemMessage).toMatch(/^# Sprint 1 report: Demo[\s\S]*add `--output report\.html`\.$/);
  expect(systemMessage.length).toBeLessThan(10_000);
  expect(typed(repo, 'paceline:sprint-report', '--format html').reason).toContain('Add `--output report.html`');
  expect(typed(repo, 'paceline:sprint-report', '1 --output "my report.html"').systemMessage).toContain('Wrote');
  expect(repo.read('my report.html')).toContain('t79');
});
