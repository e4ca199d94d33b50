import fs from 'node:fs';
import { expect, it } from 'vitest';
import { connect, typed } from '../support/client.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const remark = (fields = {}) => ({
  severity: 'critical',
  lens: 'correctness',
  file: 'a.txt',
  line: 1,
  problem: 'It says a. Nobody knows what that means.',
  remedy: 'Say more.',
  ...fields,
});

async function reviewed() {
  const repo = makeRepo({ branch: 'develop' });
  await repo.approved([task('a', { covers: ['R1'] })], { requirements: { R1: 'There is an a' } });
  await repo.run(WRITE);
  const shown = typed(repo, 'paceline:sprint-review').systemMessage;
  const server = await connect(repo);
  const reviewer = server.agent({ agent: 'r', role: 'paceline:reviewer', cwd: repo.repo });
  const report = async (findings, more = {}) =>
    (await reviewer.call('review_report', { summary: 'Read it.', findings, met: ['R1'], ...more })).text;
  const verdict = async () => (await repo.status()).review?.verdict;
  return { repo, shown, server, reviewer, report, verdict };
}

it("gives the reviewer the sprint's files to read, and takes only a report that holds together", async () => {
  const { repo, shown, server, reviewer, report, verdict } = await reviewed();
  expect(shown).toMatch(/passed[\s\S]*Next: The reviewer reads/);
  expect(await repo.ok('status')).toMatch(/Next: The reviewer has not reported[\s\S]*No reviewer has read the code/);
  const { text } = await reviewer.call('review_brief');
  expect(text).toMatch(/R1: There is an a[\s\S]*\+\+\+ b\/a\.txt/);
  const folder = /files are in (.*?)\. Read/.exec(text)[1];
  expect([repo.read(`${folder}/a.txt`), repo.git('status', '--porcelain')]).toEqual(['a\n', '']);
  expect([
    await reviewer.verdict('Read', { file_path: `${folder}/a.txt` }),
    await reviewer.verdict('Grep', { pattern: 'a', path: folder }),
    await reviewer.verdict('Read', { file_path: `${folder}/../../other` }),
    await reviewer.verdict('Write', { file_path: `${folder}/a.txt`, content: '' }),
    await reviewer.verdict('Read', { file_path: '.git/paceline/signing-key.pem' }),
  ]).toEqual(['allow', 'allow', 'pass', 'read-only-role', 'credentials']);

  const main = server.agent({ cwd: repo.repo });
  expect((await main.call('review_report', { summary: 'Fine.', findings: [] })).text).toContain('Only the agent');
  expect(await report([remark({ file: 'b.txt' })])).toContain('has no file b.txt');
  expect(await report([remark({ line: 2 })])).toContain('has 1 line, and no line 2');
  expect(await report([remark({ files: ['../x'] })])).toContain('Nothing was recorded');
  expect(await report([], { met: [] })).toContain('Rule on R1');
  expect(
    await report([remark({ file: `${folder}/a.txt`, severity: 'warning', requirement: 'R1' })], { met: [] }),
  ).toContain('Recorded');
  expect(await verdict()).toBe('needs-attention');
  expect(await report([])).toContain('No review is waiting');
  expect(await repo.ok('close')).not.toContain('No reviewer');
  expect(fs.existsSync(folder)).toBe(false);
});

it('is blocked by a critical finding, which neither another review nor force removes, until its task merges', async () => {
  const { repo, report, verdict } = await reviewed();
  await report([
    remark({ check: 'grep more a.txt' }),
    remark({ severity: 'warning' }),
    remark({ severity: 'recommendation' }),
  ]);
  expect(await repo.refused('close')).toContain('blocked. Mend what is critical with `paceline review fix F1`');
  expect(await repo.refused('review')).toContain('F1 critical (correctness) a.txt:1');
  expect(await repo.refused('close', '--force')).toContain('--force does not skip');

  expect(typed(repo, 'paceline:sprint-review', 'backlog f2,F3').systemMessage).toContain(
    'Filed F2 and F3 as issue 2 and issue 3',
  );
  expect(await repo.tracker.getIssue(2)).toMatchObject({
    title: 'It says a',
    body: expect.stringContaining('a.txt:1'),
  });
  expect(await repo.ok('review', 'fix', 'F1')).toMatch(
    /mend-f1: It says a \(fix, M\), new\n {2}files {2}a.txt\n {2}check {2}grep more/,
  );
  expect(await repo.refused('review', 'fix', 'F1')).toContain('has a task already');
  expect((await repo.status()).sprint).toMatchObject({ state: 'executing', approved: false });
  expect(await repo.ok('plan', 'show')).toContain('id: mend-f1');

  await repo.ok('approve');
  await repo.ok('task', 'mend-f1', 'defer');
  expect(await repo.refused('review')).toContain('task mend-f1 retry');
  await repo.ok('task', 'mend-f1', 'retry');
  await repo.run('echo more >> a.txt');
  expect(await repo.refused('close')).toContain('no review since');
  await repo.ok('review');
  expect(await verdict()).toBe('ready');
  expect(await repo.ok('close')).toContain('No reviewer read the code');
  expect(repo.read('a.txt')).toBe('a\nmore\n');
});

it('lets a later reviewer call a finding mended, and a person dismiss one with a reason', async () => {
  const { repo, reviewer, report, verdict } = await reviewed();
  await report([remark(), remark()]);
  await repo.approved([task('a', { covers: ['R1'] }), task('b')], { requirements: { R1: 'There is an a' } });
  await repo.run(WRITE);
  await repo.refused('review');
  expect((await reviewer.call('review_brief')).text).toMatch(/Earlier reviewers' findings\nF1 .*\nF2 /);
  await report([], { mended: ['F1'] });
  expect(await verdict()).toBe('blocked');
  expect(typed(repo, 'paceline:sprint-review', 'dismiss F2 No', { PACELINE_AGENT: '1' }).reason).toContain(
    'Only a person',
  );
  expect(typed(repo, 'paceline:sprint-review', 'dismiss F2').reason).toContain('say why');
  expect(typed(repo, 'paceline:sprint-review', 'dismiss F9 No').reason).toContain('Those that are: F2');
  typed(repo, 'paceline:sprint-review', "dismiss F2 It's --meant, so");
  expect((await repo.status()).review).toMatchObject({
    verdict: 'ready',
    findings: [{ settled: { as: 'mended' } }, { settled: { as: 'dismissed', reason: "It's --meant, so" } }],
  });
});

it("gates the sprint's whole diff, with a commit that belongs to no task", async () => {
  const repo = makeRepo();
  await repo.merged([task('a')]);
  repo.git('switch', '--quiet', SPRINT);
  repo.commit('By hand', {
    'b.js': `${'<'.repeat(7)} ours\none();\n${'='.repeat(7)}\ntwo();\n${'>'.repeat(7)} theirs\n`,
  });
  repo.git('switch', '--quiet', 'main');
  expect(await repo.refused('close', '--merge', '--force')).toContain('G1 critical (conflict-marker) b.js:1');
  expect(await repo.ok('review', 'fix')).toContain('mend-g1');
  await repo.run('echo "one();" > b.js', '--approve');
  expect(await repo.land()).toContain('2 tasks landed');
});

it('takes no task without proof for a mend, and asks no second ruling on what a person set aside', async () => {
  const { repo, report, verdict } = await reviewed();
  await report([remark({ title: 'Say more' }), remark({ requirement: 'R1' })], { met: [] });
  await repo.ok('review', 'backlog', 'F2');
  expect(await repo.ok('review', 'fix', 'F1')).toContain('mend-f1: Say more');
  await repo.run('echo "# a comment" >> a.txt', '--approve');
  expect(await repo.refused('review')).toContain('F1 critical');
  expect(await report([], { met: [], mended: ['F1'] })).toContain('Recorded');
  expect(await verdict()).toBe('ready');
  expect(await repo.ok('close')).toContain('Set aside: F2 critical (correctness R1)');
});
