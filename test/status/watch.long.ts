import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { expect, it } from 'vitest';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, until } from '../support/repo.ts';

const ESC = '\u001b';
const AGENT = `echo "at work on $PACELINE_TASK"; ${until('go')}; ${WRITE}`;
const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');

/** The CLI on a real pseudo-terminal. */
function inTerminal(repo, args, [columns, rows], env = {}) {
  const command = `stty cols ${columns} rows ${rows}; exec "$NODE" "$CLI" ${args}`;
  const [NODE, CLI] = repo.program;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd: repo.repo,
    env: { ...repo.env, NODE, CLI, AGENT, TERM: 'xterm', ...env },
  });
  repo.onDone(() => void child.kill());
  const seen = { text: '', child, ended: once(child, 'close') };
  child.stdout.setEncoding('utf8').on('data', (chunk) => {
    seen.text += chunk;
  });
  return seen;
}

it.skipIf(!hasScript)(
  'run and --watch redraw in a terminal, within its size, in colour unless NO_COLOR is set',
  async () => {
    const repo = makeRepo();
    await repo.approved([
      task('a', { title: 'Wide '.repeat(30) }),
      ...[...'bcdefghijk'].map((id) => task(id, { after: ['a'] })),
    ]);
    const run = inTerminal(repo, 'run --agent-command "$AGENT"', [80, 40]);
    const watch = inTerminal(repo, 'status --watch', [40, 10], { NO_COLOR: '1' });
    const quitter = inTerminal(repo, 'status --watch', [80, 24]);
    for (const each of [run, watch, quitter]) await expect.poll(() => each.text).toContain('at work on a');
    expect(run.text).toContain(`${ESC}[36m▶ running`);
    expect(watch.text).not.toMatch(new RegExp(`${ESC}\\[\\d+m`));
    expect(watch.text).toMatch(/… and \d+ waiting/);
    for (const frame of watch.text.split(`${ESC}[J`)) {
      const lines = stripVTControlCharacters(frame).trimEnd().split(/\r*\n/);
      expect(lines.length, frame).toBeLessThan(10);
      expect(Math.max(...lines.map((line) => line.length)), frame).toBeLessThanOrEqual(40);
    }
    quitter.child.stdin.write('\u0003');
    expect((await quitter.ended)[0]).toBe(0);
    repo.signal('go');
    for (const each of [run, watch]) {
      expect((await each.ended)[0]).toBe(0);
      expect(each.text.split(`${ESC}[J`).at(-1)).toMatch(/11\/11 merged[\s\S]*`paceline review`/);
    }
  },
);

it('without a terminal, --watch prints a plain line for each change, and ends when only a person can go on', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b', { check: 'false' })]);
  const watch = repo.start(['status', '--watch']);
  let text = '';
  watch.child.stdout.on('data', (chunk) => {
    text += chunk;
  });
  await expect.poll(() => text).toContain('a: ready');
  const run = repo.start(['run', '--agent-command', AGENT]);
  await expect.poll(() => text).toContain('a: running');
  repo.signal('go');
  const { code, stdout } = await watch.ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/^\d\d:\d\d:\d\d a: merged$/m);
  expect(stdout).toMatch(/b: failed[\s\S]*Needs you\n✗ failed +b/);
  expect(stdout + (await run.ended).all).not.toContain(ESC);
});

it('the status line tells of a run that was killed, and leaves the recovery to others', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const run = repo.start(['run', '--agent-command', AGENT]);
  await expect.poll(async () => (await repo.tasks()).a.action).toBe('at work on a');
  run.child.kill('SIGKILL');
  await run.ended;
  const journal = repo.read(repo.journal);
  expect(await repo.ok('status', '--line')).toMatch(/^Needs you: a stuck/);
  expect(repo.read(repo.journal)).toBe(journal);
  expect(await repo.start(['status', '--line'], { cwd: repo.home }).ended).toMatchObject({ code: 0, all: '' });
});
