// What a released version stored must open in every later one. A fixture is never edited: a new format adds its own.
import { createPublicKey } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { statementIn } from '../../engine/attest/notes.ts';
import { collect } from '../../engine/trackers/tracker.ts';
import { connect } from '../support/client.ts';
import { makeRepo } from '../support/repo.ts';

function withFixture(name) {
  const repo = makeRepo();
  fs.cpSync(path.join(import.meta.dirname, '..', 'fixtures', name), path.dirname(repo.journal), { recursive: true });
  return repo;
}

it('opens the journal, the tracker and the lessons of format 1', async () => {
  const repo = withFixture('format-1');
  const journal = repo.read(repo.journal);
  expect(await repo.status()).toMatchObject({
    sprint: { number: 2, title: 'Second', state: 'executing', branch: 'sprint/2-second', approved: true },
    tasks: [
      { id: 'done', issue: 2, state: 'merged', attempts: 1 },
      { id: 'bad', issue: 3, state: 'failed', attempts: 3, branch: 'feat/3-add-bad' },
      { id: 'next', issue: 4, state: 'blocked' },
      { id: 'later', issue: 5, state: 'deferred', reason: 'Not now.' },
    ],
  });
  expect(await repo.ok('status', 'bad')).toMatch(/bad\.txt and more\.md[\s\S]*Guidance: Gently\./);
  const { tracker } = repo;
  expect(await tracker.listMilestones()).toMatchObject([
    { state: 'closed' },
    { title: 'Sprint 2 - Second', state: 'open' },
  ]);
  expect([
    (await collect(tracker.issues())).length,
    await tracker.listDependencies(4),
    (await tracker.listComments(3)).length,
    (await tracker.listPages()).length,
  ]).toEqual([5, [3], 3, 4]);
  expect((await (await connect(repo)).call('search_lessons', { tags: ['zoo'] })).text).toContain(
    'Sprint 2 - Zebras\nProblem: Stripes.',
  );
  expect(repo.read(repo.journal)).toBe(journal);
});

it('opens a journal of format 1 with planning, spend, a revert and a review, and verifies its note', async () => {
  const stored = (name) =>
    fs.readFileSync(path.join(import.meta.dirname, '..', 'fixtures', 'format-1-reviewed', name), 'utf8');
  const repo = makeRepo({ config: { verify: { test: 'echo "# pass 2"' } } });
  repo.write({ '.git/paceline/journal.jsonl': stored('journal.jsonl') });
  expect(await repo.status()).toMatchObject({
    sprint: { state: 'reviewing', approved: true },
    tasks: [{ state: 'merged', spend: { dollars: 0.5 } }, { reason: 'reverted: Not wanted' }],
    review: { verdict: 'blocked', findings: [{ id: 'F1', settled: null }, { settled: { reason: 'The same' } }] },
  });
  expect(await repo.ok('status')).toMatch(/of a budget of \$9\.00[\s\S]*Planning of "Add a third" is not finished/);
  const { predicate } = statementIn(
    stored('note.txt'),
    'da25c803d3bb5a71a8b2362b1d80845df6c7b5c4',
    createPublicKey(stored('key.pub')),
  );
  expect(predicate).toMatchObject({ action: 'revert', task: { id: 'b' } });
});

it('opens a sprint of format 1 that was debated, paused, stopped, forced and in conflict with its target', async () => {
  const repo = withFixture('format-1-steered');
  const { sprint, tasks, interventions, conflicts } = JSON.parse(await repo.ok('report', '--json'));
  expect(sprint).toMatchObject({ number: 1, state: 'closed' });
  expect(tasks).toMatchObject(['a', 'b', 'merge-target'].map((id) => ({ id, state: 'merged' })));
  expect(interventions).toContainEqual(expect.objectContaining({ task: 'b', by: 'person' }));
  expect(conflicts).toMatchObject([{ files: ['a.txt'] }]);
  expect(await repo.tracker.listMilestones()).toMatchObject([{ title: 'Sprint 1 - Demo', state: 'closed' }]);
  expect(await repo.tracker.getIssue(3)).toMatchObject({ state: 'closed' });
  expect((await (await connect(repo)).call('search_lessons', { files: ['a.txt'] })).text).toContain('Keep both.');
});

it('opens a sprint of format 1 that went through pull requests', async () => {
  expect(JSON.parse(await withFixture('format-1-pulls').ok('report', '--json'))).toMatchObject({
    sprint: { number: 1, branch: 'sprint/1-demo' },
    tasks: [{ id: 'a', issue: 1, state: 'merged' }],
  });
});
