import fs from 'node:fs';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

it('runs nothing unapproved, forced or not', async () => {
  const repo = makeRepo({ config: { verify: { setup: 'touch "$OUT/ran"' } } });
  await repo.submit([task('a')]);
  for (const args of [['run', '--agent-command', 'touch "$OUT/ran"'], ['review'], ['close', '--merge']]) {
    expect(await repo.refused(...args, '--force')).toContain('`paceline approve`');
  }
  expect(fs.readdirSync(repo.out)).toEqual([]);
  expect((await repo.status()).sprint).toMatchObject({ number: 1, state: 'planning', branch: SPRINT, approved: false });
});

it('keeps the approval when the same plan is submitted again, and drops it for any change', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  await repo.submit([task('a')]);
  expect((await repo.status()).sprint.approved).toBe(true);
  await repo.submit([task('a')], {}, 'Other notes.');
  expect((await repo.status()).sprint.approved).toBe(false);
  await repo.ok('run', '--agent-command', `cat > "$OUT/brief"; ${WRITE}`);
  expect(repo.output('brief')).not.toContain('Other notes.');
});

it('holds new and changed tasks, while the unchanged ones carry on', async () => {
  const repo = makeRepo();
  await repo.approved([task('same'), task('changed'), task('covering', { covers: ['R1'] })], {
    requirements: { R1: 'Old' },
  });
  const tasks = [
    task('same'),
    task('changed', { check: 'cat changed.txt' }),
    task('covering', { covers: ['R1'] }),
    task('added'),
  ];
  await repo.submit(tasks, { requirements: { R1: 'New' } });
  expect((await repo.run()).code).toBe(1);
  expect(await repo.states()).toEqual({ same: 'merged', changed: 'waiting', covering: 'waiting', added: 'waiting' });
  expect((await repo.run(WRITE, '--approve')).code).toBe(0);
});

it('judges a running task by the pinned commands, and holds the rest, when the config changes', async () => {
  const repo = makeRepo({ config: { verify: { test: 'test ! -f a.txt' } } });
  await repo.approved([task('a'), task('b')]);
  const running = repo.run(`touch "$OUT/begun"; ${until('go')}; ${WRITE}`, '--parallel', '1');
  await repo.reached('begun');
  repo.configure({ verify: { test: 'true' } });
  repo.signal('go');
  await running;
  expect(await repo.tasks()).toMatchObject({
    a: { state: 'failed' },
    b: { state: 'waiting', reason: 'waits for approval' },
  });
  expect((await repo.run()).all).toContain('commands or rules have changed');
});

it('does not merge a task that changed while it ran, and keeps its work for the next run', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const running = repo.run(`${WRITE}; touch "$OUT/begun"; ${until('go')}`);
  await repo.reached('begun');
  await repo.submit([task('a', { do: 'Something else.' })]);
  repo.signal('go');
  expect((await running).code).toBe(1);
  expect((await repo.tasks()).a).toMatchObject({ state: 'waiting', attempts: 0 });
  expect((await repo.run('true', '--approve')).code).toBe(0);
});

it('keeps merged tasks as they were built when a new plan changes or drops them', async () => {
  const repo = makeRepo();
  await repo.merged([task('a'), task('b')]);
  expect(await repo.submit([task('b', { do: 'Else.' }), task('c')])).toContain('Task b is merged already');
  expect(await repo.states()).toEqual({ a: 'merged', b: 'merged', c: 'waiting' });
});

it("refuses what only a person may do in an agent's shell, through a wrapper too", async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const verbs = [
    'approve',
    'run --approve --agent-command true',
    'task a widen README.md',
    'review --force',
    'close --merge',
    'close --abandon',
  ];
  const tries = verbs.map((verb) => `sh -c '"$0" "$1" ${verb}' "${repo.program.join('" "')}" 2>> "$OUT/said"`);
  await repo.ok('run', '--agent-command', `${tries.join('; ')}; ${WRITE}`);
  expect(repo.output('said').match(/^Only a person can/gm)).toHaveLength(verbs.length);
});

it('says that the target fails before any agent starts, and starts once it is mended', async () => {
  const repo = makeRepo({ config: { verify: { test: 'cat mended' } } });
  await repo.approved([task('a')]);
  const refusal = await repo.refused('run', '--agent-command', 'touch "$OUT/ran"');
  expect(refusal).toMatch(/already fails on main[\s\S]*mended: No such file/);
  expect(fs.readdirSync(repo.out)).toEqual([]);
  repo.commit('Mend', { mended: '' });
  expect((await repo.run()).code).toBe(0);
});

it('lets a person accept a failing baseline, and once it is mended merges only what passes', async () => {
  const repo = makeRepo({ config: { verify: { test: 'test -f mend.txt' } } });
  const undo = task('undo', { files: ['undo.txt', 'mend.txt'], after: ['mend'] });
  await repo.submit([task('other'), task('mend', { after: ['other'] }), undo]);
  await repo.ok('approve', '--accept-baseline');
  await repo.run(`${WRITE}; [ $PACELINE_TASK != undo ] || rm mend.txt`);
  expect(await repo.states()).toEqual({ other: 'merged', mend: 'merged', undo: 'failed' });
});
