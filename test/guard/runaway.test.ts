import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Signals } from '../../engine/runaway/signals.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

/** Plays one call for each step, a second apart unless it says otherwise, and lists the alarms up to a stop. */
function play(steps, size = 'M') {
  const signals = new Signals(size, 'start', 0);
  const alarms = [];
  let [now, files] = [0, 'start'];
  for (const [index, step] of steps.entries()) {
    now += step.wait ?? 1000;
    files = step.files ?? files;
    const raised = [
      signals.beforeCall(now),
      signals.afterCalls([{ subject: step.run ?? 'edit', error: step.error }], files, now),
    ];
    for (const alarm of raised.filter(Boolean)) alarms.push(`${index + 1} ${alarm.step} ${alarm.rule}`);
    if (alarms.some((alarm) => alarm.includes(' stop '))) break;
  }
  return alarms;
}

const times = (count, step) => Array.from({ length: count }, (_, n) => step(n)).flat();
const MINUTE = 60_000;

describe('a loop is warned about, and then stopped', () => {
  it('at the tool-call budget of its size', () => {
    expect(
      play(
        times(99, (n) => ({ files: `v${n}` })),
        'XS',
      ),
    ).toEqual(['24 warn tool-budget', '31 stop tool-budget']);
  });

  it('for the same error with no change, whatever its timings and temporary names', () => {
    const error = (n) =>
      `Exit code 1\n12:00:0${n} /tmp/run-${n}x/a.js (node:${100 + n}) failed in ${n}.5s\nduration_ms: ${n}.25`;
    expect(play(times(9, (n) => ({ run: `try ${n}`, error: error(n) })))).toEqual([
      '3 warn same-error',
      '4 stop same-error',
    ]);
  });

  it('for a test that fails the same way despite edits', () => {
    expect(
      play(times(9, (n) => [{ files: `v${n}` }, { run: 'test', error: `Exit code 1\nexpected 3, got 2 (${n}ms)` }])),
    ).toEqual(['10 warn same-failure', '12 stop same-failure']);
  });

  it('for edits that undo each other', () => {
    expect(play(times(9, (n) => ({ files: `v${n % 2}` })))).toEqual(['5 warn undoing', '6 stop undoing']);
  });

  it('for twenty calls after an edit with no new change', () => {
    expect(play([{ files: 'v' }, ...times(40, (n) => ({ run: `read ${n}` }))])).toEqual([
      '21 warn no-change',
      '31 stop no-change',
    ]);
  });

  it("for no progress in its size's time", () => {
    expect(play([{ wait: 14 * MINUTE }, { wait: MINUTE }, { wait: 4 * MINUTE }, { wait: MINUTE }], 'XS')).toEqual([
      '2 warn no-progress',
      '4 stop no-progress',
    ]);
  });
});

describe('honest work is left alone', () => {
  it.each([
    ['long reading before the first edit', times(40, (n) => ({ run: `read ${n}` }))],
    ['searches that find nothing', times(9, (n) => ({ run: `grep ${n}`, error: 'Exit code 1' }))],
    ['a silent check between edits', times(9, (n) => [{ files: `v${n}` }, { run: 'grep -q x', error: 'Exit code 1' }])],
    [
      'taking a fix out to see the test fail',
      [
        { files: 'test' },
        { files: 'fix' },
        { files: 'test' },
        { run: 'test', error: 'Exit code 1\nno' },
        { files: 'fix' },
      ],
    ],
  ])('%s', (_, steps) => {
    expect(play(steps)).toEqual([]);
  });

  it('after it heeds a warning', () => {
    const fail = { run: 'test', error: 'Exit code 1\nno' };
    expect(
      play([fail, fail, fail, { files: 'v' }, fail, { wait: 50 * MINUTE }, { files: 'w' }, { wait: 10 * MINUTE }]),
    ).toEqual(['3 warn same-error', '6 warn no-progress']);
  });

  it('in any edit-and-test loop that makes progress within its budget', () => {
    const round = fc.record({ reads: fc.nat(3), reruns: fc.nat(1), passes: fc.boolean(), minutes: fc.nat(20) });
    const property = fc.property(fc.array(round, { maxLength: 30, size: 'max' }), (rounds) => {
      const steps = rounds.flatMap(({ reads, reruns, passes, minutes }, n) => [
        ...times(reads, () => ({ run: 'read' })),
        { files: `v${n}`, wait: minutes * MINUTE + 1 },
        ...times(reruns + 1, () => ({ run: 'test', error: passes ? undefined : `Exit code 1\n# fail ${30 - n}` })),
      ]);
      expect(play(steps.slice(0, 80)).filter((alarm) => alarm !== '64 warn tool-budget')).toEqual([]);
    });
    fc.assert(property, { seed: 8, numRuns: 300 });
  });
});

async function working(fields) {
  const repo = makeRepo();
  await repo.approved([task('a', fields)]);
  const server = await connect(repo);
  await server.next();
  const executor = server.executor('1');
  await executor.call('task_begin', { task: 'a' });
  const comments = async () => (await repo.tracker.listComments(1)).map(({ body }) => body).join('\n');
  return { repo, server, executor, comments };
}

it('makes a checkpoint at 80% of the budget, and at its end stops the task and says why on the issue', async () => {
  const { repo, server, executor, comments } = await working({ size: 'XS' });
  writeFiles(executor.cwd, { 'a.txt': 'early' });
  const answers = [];
  for (let call = 0; call < 30; call++)
    answers.push((await executor.before('Read', {})).hookSpecificOutput?.additionalContext);
  expect(answers.flatMap((answer, index) => (answer ? [index + 1, answer] : []))).toEqual([
    24,
    expect.stringContaining('24 of the task'),
  ]);
  expect([repo.git('show', 'feat/1-add-a:a.txt'), await comments()]).toEqual([
    'early',
    expect.stringMatching(/Tool calls:\*\* 24[\s\S]*## Checkpoint/),
  ]);

  writeFiles(executor.cwd, { 'a.txt': 'late' });
  expect(await executor.before('Read', {})).toMatchObject({
    continue: false,
    hookSpecificOutput: { permissionDecision: 'deny' },
  });
  expect([repo.git('show', 'feat/1-add-a:a.txt'), await comments()]).toEqual([
    'late',
    expect.stringContaining('**Reason:** runaway (tool-budget)'),
  ]);
  expect((await server.next()).stuck).toMatchObject([{ task: 'a' }]);
});

it('counts a change made by any program as a change', async () => {
  const { executor } = await working({ files: ['src/**'] });
  const fail = () => executor.after('Bash', { command: 'make' }, 'Exit code 2\nno rule');
  const heard = [await fail(), await fail()];
  writeFiles(executor.cwd, { 'src/deep/generated.c': '' });
  heard.push(await fail(), await fail());
  expect(heard).toEqual([undefined, undefined, undefined, undefined]);
  expect(await fail()).toContain('(same-error)');
});

it('tells a running executor of a wider scope and of guidance, once, and it carries on', async () => {
  const { repo, executor } = await working();
  const more = { file_path: 'more.md', content: '' };
  expect(await executor.verdict('Write', more)).toBe('scope');
  await repo.ok('task', 'a', 'widen', 'more.md');
  await repo.ok('task', 'a', 'guide', 'Keep it short.');
  expect(await executor.after('Read', {})).toMatch(
    /may now change more\.md too\.\nGuidance for your task: Keep it short\./,
  );
  expect([await executor.after('Read', {}), await executor.verdict('Write', more)]).toEqual([undefined, 'allow']);
});
