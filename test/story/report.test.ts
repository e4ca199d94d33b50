import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { section, table, text } from '../../engine/report/document.ts';
import { toMarkdown } from '../../engine/report/markdown.ts';
import { makeRepo } from '../support/repo.ts';
import { released, reportOf } from '../support/report.ts';

it('says that there is no sprint, and writes nothing', async () => {
  const repo = makeRepo();
  expect(await repo.ok('report', '--output', 'report.html')).toBe('There is no sprint to report on yet.\n');
  expect(await reportOf(repo)).toMatchObject({ ok: true, sprint: null, history: { firstAttempts: { rate: null } } });
  expect(fs.existsSync(path.dirname(repo.journal))).toBe(false);
  expect(repo.git('status', '--porcelain')).toBe('');
});

it('reports on the open sprint of a released journal, or on the one named, and changes nothing', async () => {
  const repo = released('format-1');
  const journal = repo.read(repo.journal);
  const { sprint, tasks, history } = await reportOf(repo);
  expect(sprint).toMatchObject({ number: 2, spend: { dollars: null, atLeast: null }, estimated: { dollars: null } });
  expect(tasks.map(({ id, state, attempts }) => [id, state, attempts.map(({ outcome }) => outcome)])).toEqual([
    ['done', 'merged', ['merged']],
    ['bad', 'failed', ['rejected', 'rejected', 'rejected']],
    ['next', 'blocked', []],
    ['later', 'deferred', []],
  ]);
  expect(history).toMatchObject({ firstAttempts: { judged: 3, merged: 1 }, failures: [{ count: 4 }] });
  expect(await repo.ok('report', '1')).toMatch(/^# Sprint 1 report: /);
  expect(await repo.refused('report', '7')).toContain('There is no sprint 7. This repository has 2 and 1.');
  expect(repo.read(repo.journal)).toBe(journal);
  expect(fs.readdirSync(path.dirname(repo.journal))).toEqual(['journal.jsonl']);
});

it("gives a released journal's findings, the evidence of a reverted task, and no total for partly metered work", async () => {
  const { sprint, tasks, review, interventions } = await reportOf(released('format-1-reviewed'));
  expect(sprint.spend).toMatchObject({ dollars: null, atLeast: 0.5, budget: 9 });
  expect(tasks.map(({ real }) => real.dollars)).toEqual([0.5, null]);
  expect(tasks[1].attempts[0].evidence.runs).toContainEqual(
    expect.objectContaining({ command: 'test -f b.txt', status: 0 }),
  );
  expect(interventions).toMatchObject([{ task: 'b', by: 'person', action: 'reverted' }]);
  expect(review).toMatchObject({
    verdict: 'blocked',
    findings: [{ id: 'F1', settled: null }, { settled: { reason: 'The same' } }],
  });
});

it.each([
  ['a | b\nc', 'a \\| b c'],
  ['![x](y) <img> &amp;', '!\\[x\\](y) \\<img\\> \\&amp;'],
  ['*a* _b_ snake_case `c` ~d~ \\', '\\*a\\* \\_b\\_ snake_case \\`c\\` \\~d\\~ \\\\'],
  ['see https://a.invalid/b and @them', 'see `https://a.invalid/b` and `@them`'],
  ['1. one', '1\\. one'],
  ['---', '\\---'],
  ['# top \u001b[2J', '\\# top \\\\u001b\\[2J'],
  [{ code: 'echo `a`\nb' }, '`` echo `a` ↵ b ``'],
  [{ code: 'a | <b>' }, 'a \\| \\<b\\>'],
])('keeps %j as text in Markdown', (span, expected) => {
  const blocks = [section('S', [text(span), table(['C'], [[span]])])];
  const [paragraph, , , , cell] = toMarkdown({ label: 'L', title: 'T', lead: '', blocks, footer: '' })
    .split('\n')
    .slice(4);
  expect(paragraph).toBe(expected);
  expect(cell.match(/(?<!\\)\|/g)).toHaveLength(2);
});
