// PACELINE_CRASH_POINTS says at how many points the driver is killed, and PACELINE_SEED at which.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isAlive } from '../../engine/process/identity.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

const POINTS = Number(process.env.PACELINE_CRASH_POINTS ?? 12);
const SEED = Number(process.env.PACELINE_SEED ?? 1);
const GIT = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();

/** A point is the moment before or after a git command, an agent's step or a check. At the chosen one, `tick` kills. */
const TICK = `#!/bin/sh
tick() {
  [ -n "$KILL_AT" ] || return 0
  printf . >> "$OUT/ticks"; read ticks < "$OUT/ticks"; read driver < "$OUT/driver"
  [ \${#ticks} -lt $KILL_AT ] || ! mkdir "$OUT/killed" 2>/dev/null || kill -9 $driver
}
tick
`;
// It takes two steps, and never repeats one whose result it finds.
const STEP = (name) => `grep -qs ${name} $PACELINE_TASK.txt || echo ${name} >> $PACELINE_TASK.txt; tick`;
const AGENT = `echo $$ >> "$OUT/pids"; echo $PACELINE_TASK >> "$OUT/launched"; ${STEP('one')}; ${STEP('two')}`;
const checked = (id, after = []) => task(id, { after, check: `tick; grep two ${id}.txt` });

async function sprintKilledAt(point, onDone) {
  const repo = makeRepo({ onDone, config: { verify: { test: 'tick' } } });
  await repo.approved([checked('a'), checked('b'), checked('c', ['a', 'b'])]);
  repo.write({ '../bin/tick': TICK, '../shim/git': `${TICK}"${GIT}" "$@"\nstatus=$?\ntick\nexit $status\n` });
  repo.env.PATH = path.join(repo.dir, 'bin') + path.delimiter + repo.env.PATH;
  const { child, ended } = repo.start(['run', '--agent-command', AGENT], {
    env: { KILL_AT: String(point), PATH: path.join(repo.dir, 'shim') + path.delimiter + repo.env.PATH },
  });
  repo.write({ '../out/driver': String(child.pid) });
  return { repo, code: (await ended).code };
}

const merges = (repo) =>
  repo.git('log', '--format=%(trailers:key=Paceline-Task,valueonly)', SPRINT).split(/\s+/).filter(Boolean);

describe('a driver that is killed', async () => {
  const endings = [];
  const whole = await sprintKilledAt(1e9, (end) => endings.push(end));
  const [ticks, tree] = [whole.repo.output('ticks').length, whole.repo.git('rev-parse', `${SPRINT}^{tree}`)];
  for (const end of endings) end();
  // How often the driver polls varies, and the last points may not be reached.
  const reached = Array.from({ length: Math.floor(ticks * 0.95) }, (_, index) => index + 1);
  const [points] = fc.sample(fc.shuffledSubarray(reached, { minLength: POINTS, maxLength: POINTS }), {
    seed: SEED,
    numRuns: 1,
  });

  it.concurrent.for(points)(
    `at point %i of about ${ticks} resumes to the same tree`,
    async (point, { expect, onTestFinished }) => {
      const { repo, code } = await sprintKilledAt(point, onTestFinished);
      expect([whole.code, code]).toEqual([0, null]);
      const mergedBefore = merges(repo);
      repo.write({ '../out/launched': '' });
      await repo.ok('run', '--agent-command', AGENT);
      expect(repo.git('rev-parse', `${SPRINT}^{tree}`)).toBe(tree);
      expect(merges(repo).sort()).toEqual(['a', 'b', 'c']);
      expect(
        repo
          .output('launched')
          .split('\n')
          .filter((id) => mergedBefore.includes(id)),
      ).toEqual([]);
      expect((await repo.status()).tasks.map(({ attempts }) => attempts)).toEqual([1, 1, 1]);
      await repo.land();
      expect([repo.branches(), repo.worktrees(), repo.git('status', '--porcelain')]).toEqual([
        ['main'],
        [repo.repo],
        '',
      ]);
      expect(
        repo
          .output('pids')
          .trim()
          .split('\n')
          .filter((pid) => isAlive({ pid: Number(pid) })),
      ).toEqual([]);
    },
  );
});

it('leaves no agent or check running, with no later command to clean up', async () => {
  const repo = makeRepo();
  const hang = (name) =>
    `trap '' TERM; sleep 100 & echo $! > "$OUT/${name}.new"; mv "$OUT/${name}.new" "$OUT/${name}"; wait`;
  await repo.approved([task('a', { check: hang('check') }), task('b')]);
  const { child } = repo.start(['run', '--agent-command', `${WRITE}; [ $PACELINE_TASK = a ] || { ${hang('agent')}; }`]);
  await Promise.all([repo.reached('check'), repo.reached('agent')]);
  child.kill('SIGKILL');
  await expect
    .poll(() => ['check', 'agent'].filter((name) => isAlive({ pid: Number(repo.output(name)) })), { timeout: 20_000 })
    .toEqual([]);
});

it("survives a torn last line of the journal, and the locks that a killed git leaves on Paceline's refs", async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  fs.appendFileSync(repo.journal, '{"at":"2030-01-01","sprint":1,"events":[{"type":"task-mer');
  repo.write({ [`.git/refs/heads/${SPRINT}.lock`]: '', '.git/refs/notes/paceline.lock': '' });
  await repo.ok('run', '--agent-command', WRITE);
});

it('goes on from the last checkpoint when a worktree is deleted under its agent', async () => {
  const repo = makeRepo();
  const agent = `if mkdir "$OUT/1"; then echo kept > a.txt; kill -9 $$; elif mkdir "$OUT/2"; then rm -rf "$PWD"; else echo more >> a.txt; fi`;
  await repo.merged([task('a')], agent);
  expect([repo.git('show', `${SPRINT}:a.txt`), (await repo.tasks()).a.attempts]).toEqual(['kept\nmore', 1]);
});

const UNSHARE = process.getuid?.() === 0 ? '-m' : '-rm';
const canMount = spawnSync('unshare', [UNSHARE, 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0;

it.skipIf(!canMount)('says that the disk is full, and goes on with the work once there is room', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b', { after: ['a'] })]);
  const disk = path.join(repo.dir, 'disk');
  const env = {
    ...repo.env,
    DISK: disk,
    XDG_STATE_HOME: `${disk}/state`,
    FILL: `${WRITE}; cat /dev/zero > "${disk}/filler"; true`,
  };
  const script = `mkdir "$DISK" && mount -t tmpfs -o size=8m none "$DISK" && cp -R . "$DISK/repo" && cd "$DISK/repo" || exit
    "$@" run --agent-command "$FILL" 2>&1; echo "status $?"; rm "$DISK/filler"
    "$@" run --agent-command '[ $PACELINE_TASK = a ] || touch b.txt' 2>&1; echo "status $?"; git show ${SPRINT}:a.txt; git fsck --no-dangling 2>&1`;
  const output = execFileSync('unshare', [UNSHARE, 'sh', '-c', script, 'sh', ...repo.program], {
    cwd: repo.repo,
    env,
    encoding: 'utf8',
  });
  expect(output).toMatch(/The disk is full[\s\S]*status 1\n[\s\S]*2\/2 merged[\s\S]*status 0\na\n$/);
});

it('lets two drivers share a sprint, and neither takes a task of the other', async () => {
  const repo = makeRepo();
  await repo.approved(['a', 'b', 'c', 'd', 'e', 'f'].map((id) => task(id)));
  const agent = (name, other) => `echo $PACELINE_TASK >> "$OUT/log"; touch "$OUT/${name}"; ${until(other)}; ${WRITE}`;
  const runs = await Promise.all([
    repo.run(agent('one', 'two'), '--parallel', '2'),
    repo.reached('one').then(() => repo.run(agent('two', 'one'))),
  ]);
  expect([runs.map(({ code }) => code), repo.output('log').trim().split('\n').sort().join('')]).toEqual([
    [0, 0],
    'abcdef',
  ]);
});
