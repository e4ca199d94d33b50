import { createPublicKey, verify } from 'node:crypto';
import path from 'node:path';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

it('signs what was approved and what ran, and refuses a note that was altered, copied or signed elsewhere', async () => {
  const repo = makeRepo({ config: { verify: { test: 'test -f README.md' } } });
  await repo.merged([task('a'), task('b', { after: ['a'] })]);
  await repo.land();
  const { statement } = JSON.parse(await repo.ok('attest', 'verify', 'main', '--json'));
  const [commit, tree, before] = repo.git('rev-parse', 'main', 'main^{tree}', 'main^^{tree}').split('\n');
  expect(statement).toMatchObject({
    _type: 'https://in-toto.io/Statement/v1',
    subject: [{ digest: { gitCommit: commit, gitTree: tree } }],
    predicate: { approval: { by: 'Test <test@example.invalid>' }, task: { id: 'b', files: ['b.txt'] } },
  });
  expect(statement.predicate.runs.slice(1)).toEqual([
    { step: 'the check', command: 'test -f b.txt', tree, status: 0 },
    { step: "the repository's tests", command: 'test -f README.md', tree, status: 0 },
    { step: 'the check', command: 'test -f b.txt', tree: before, status: 1, excused: 'expected without the change' },
  ]);

  const note = repo.git('notes', '--ref=paceline', 'show', 'main');
  const envelope = JSON.parse(note);
  const payload = Buffer.from(envelope.payload, 'base64');
  const key = await repo.ok('attest', 'key');
  const signed = Buffer.from(`DSSEv1 28 application/vnd.in-toto+json ${payload.length} ${payload}`);
  expect(verify(null, signed, createPublicKey(key), Buffer.from(envelope.signatures[0].sig, 'base64'))).toBe(true);

  const clone = path.join(repo.dir, 'clone');
  repo.git('clone', '--quiet', '.', clone);
  const there = async (...args) => (await repo.start(['attest', 'verify', 'HEAD', ...args], { cwd: clone }).ended).all;
  expect(await there()).toContain('git fetch origin refs/notes/paceline');
  repo.git('-C', clone, 'fetch', '--quiet', 'origin', 'refs/notes/paceline:refs/notes/paceline');
  expect(await there()).toContain('--key');
  repo.write({ '../key.pem': key.replaceAll('\n', '\r\n') });
  expect(await there('--key', '../key.pem')).toContain('Verified: ');
  expect(await there('--key', 'README.md')).toContain('holds no Ed25519 key');

  const forged = Buffer.from(String(payload).replace('"status":1', '"status":0')).toString('base64');
  const put = (text, on = 'main') => repo.git('notes', '--ref=paceline', 'add', '--force', '-m', text, on);
  for (const [text, problem] of [
    [JSON.stringify({ ...envelope, payload: forged }), 'was altered'],
    [JSON.stringify({ ...envelope, payload: `${envelope.payload}!` }), 'was altered'],
    [JSON.stringify({ ...envelope, signatures: [{ ...envelope.signatures[0], keyid: 'other' }] }), 'another key'],
    ['All tests passed', 'not a signed envelope'],
  ]) {
    put(text);
    expect(await repo.refused('attest', 'verify', 'main')).toContain(problem);
  }
  put(note, 'main^2');
  expect(await repo.refused('attest', 'verify', 'main^2')).toContain('signed for another commit');
});

it('reverts a merged task only if the rest passes without it, and names what depends on it', async () => {
  const repo = makeRepo();
  await repo.merged([task('a'), task('b', { after: ['a'], check: 'cat a.txt b.txt' }), task('c', { after: ['a'] })]);
  await repo.ok('review');
  const tip = repo.git('rev-parse', SPRINT);
  expect((await repo.start(['task', 'b', 'revert'], { env: { PACELINE_AGENT: '1' } }).ended).all).toContain(
    'Only a person',
  );
  expect(await repo.refused('task', 'a', 'revert')).toMatch(/fails without it[\s\S]*depend on it: b and c/);
  expect(repo.git('rev-parse', SPRINT)).toBe(tip);

  await repo.ok('task', 'b', 'revert', 'Not wanted');
  expect(await repo.ok('task', 'a', 'revert')).toMatch(/stay merged: c\.\n.*cannot begin without it: b\./);
  expect(repo.files(SPRINT)).toEqual(['README.md', 'c.txt']);
  expect(await repo.ok('attest', 'verify', SPRINT)).toContain('the revert of task a');
  const { b } = await repo.tasks();
  expect([b.state, b.reason, (await repo.tracker.getIssue(b.issue)).state]).toEqual([
    'deferred',
    'reverted: Not wanted',
    'open',
  ]);
  expect(await repo.refused('close', '--merge')).toContain('no review since');
  expect(await repo.refused('task', 'b', 'revert')).toContain('not merged');

  await repo.ok('task', 'a', 'retry');
  await repo.run(WRITE);
  expect(await repo.ok('review')).not.toContain('belong to no task');
  await repo.ok('close', '--merge');
  expect(repo.files('main')).toEqual(['README.md', 'a.txt', 'c.txt']);
});

it('names the task whose later change keeps a revert from applying', async () => {
  const repo = makeRepo();
  const appending = (id, after) => task(id, { files: ['README.md'], after, check: `grep -x ${id} README.md` });
  await repo.merged([appending('a', []), appending('b', [])], 'echo $PACELINE_TASK >> README.md');
  expect(await repo.refused('task', 'a', 'revert')).toContain('These merged tasks have those files too: b.');
});
