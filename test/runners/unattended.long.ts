import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { isAlive } from '../../engine/process/identity.ts';
import { adder, DONE, double, writing } from '../support/adder.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

const BEGUN = 'touch "$OUT/$PACELINE_TASK"';

it('has ten files renamed by four workers', async () => {
  const ids = Array.from({ length: 10 }, (_, n) => `f${n}`);
  const repo = makeRepo({ files: Object.fromEntries(ids.map((id) => [`${id}.md`, id])) });
  await repo.approved(ids.map((id) => task(id, { type: 'refactor', files: [`${id}.md`, `${id}.txt`] })));
  const agent = `${BEGUN}; ${['f0', 'f1', 'f2', 'f3'].map(until).join('; ')}; git mv $PACELINE_TASK.md $PACELINE_TASK.txt`;
  const { code, stderr } = await repo.run(agent, '--parallel', '4');
  expect([code, stderr.split(/: merged/)[0].match(/started/g).length]).toEqual([0, 4]);
  expect(repo.files(SPRINT)).toEqual(['README.md', ...ids.map((id) => `${id}.txt`)]);
});

it('runs a spec, and then its implementation with the spec in its worktree', async () => {
  const repo = adder();
  await repo.approved([double({ after: ['spec'] }), task('spec', { type: 'docs', files: ['SPEC.md'], check: 'none' })]);
  const write = writing(repo, { 'SPEC.md': 'double(n) is 2n.\n' }, DONE);
  expect((await repo.run(`${write}; cp SPEC.md "$OUT/$PACELINE_TASK"`)).code).toBe(0);
  expect([repo.output('double'), repo.output('brief')]).toEqual([
    'double(n) is 2n.\n',
    expect.stringContaining('spec: Add spec (SPEC.md)'),
  ]);
});

it('lets a task file more tasks, which wait for a person', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const paceline = `"${repo.program.join('" "')}"`;
  const more = repo.planFile([task('a'), task('b')]);
  await repo.run(
    `${WRITE}; ${paceline} plan submit "${more}"; for verb in approve 'run --budget 9' 'task a widen x'; do ${paceline} $verb; done 2> "$OUT/said"`,
  );
  expect(repo.output('said').match(/Only a person/g)).toHaveLength(3);
  expect(await repo.tasks()).toMatchObject({ a: { state: 'merged' }, b: { reason: 'waits for approval' } });
  expect((await repo.run(WRITE, '--approve')).code).toBe(0);
});

it('starts a crashed agent again on its branch, with a checkpoint and at no cost in attempts', async () => {
  const repo = makeRepo();
  const again = 'cat > "$OUT/brief"; git log -1 --format=%s > "$OUT/head"; echo second >> a.txt';
  await repo.merged([task('a')], `if mkdir "$OUT/once"; then echo first > a.txt; kill -9 $$; else ${again}; fi`);
  expect([repo.git('show', `${SPRINT}:a.txt`), repo.output('head'), (await repo.tasks()).a.attempts]).toEqual([
    'first\nsecond',
    'wip: Work on task a\n',
    1,
  ]);
  expect(repo.output('brief')).toContain('It was stopped: its agent crashed');
});

it('runs a sprint in each of two repositories at once', async () => {
  const [one, two] = [makeRepo(), makeRepo()];
  Object.assign(two.env, { HOME: one.home, OUT: one.out });
  await Promise.all([
    one.merged([task('a')], `${BEGUN}; ${until('b')}; ${WRITE}`),
    two.merged([task('b')], `${BEGUN}; ${until('a')}; ${WRITE}`),
  ]);
  expect([one.files(SPRINT), two.files(SPRINT)]).toEqual([
    ['README.md', 'a.txt'],
    ['README.md', 'b.txt'],
  ]);
});

it.each([
  [
    'moves main',
    'git add -A; git commit -qm Mine; git update-ref refs/heads/main HEAD',
    /an agent moved main \(from \w+ to \w+\)/,
  ],
  [
    "moves the sprint's branch",
    `git add -A; git commit -qm Mine; git branch --force ${SPRINT} HEAD`,
    /an agent moved sprint\/1-demo/,
  ],
  [
    "writes in the user's checkout",
    'echo x >> "$OUT/../repo/README.md"',
    /your checkout changed while its agent ran: README.md/,
  ],
])('stops a task whose agent %s', async (_, deed, reason) => {
  const repo = makeRepo();
  repo.write({ 'README.md': 'Not committed\n' });
  await repo.approved([task('a')]);
  await repo.run(`${WRITE}; ${deed}`);
  expect((await repo.tasks()).a).toMatchObject({ state: 'stopped', reason: expect.stringMatching(reason) });
  expect(repo.git('show', 'feat/1-add-a:a.txt')).toBe('a');
});

it('lets the user commit meanwhile, and with run.checkout: warn go on editing', async () => {
  const repo = makeRepo({ config: { run: { checkout: 'warn' } } });
  await repo.approved([task('a')]);
  const running = repo.run(`${BEGUN}; ${until('go')}; ${WRITE}`);
  await repo.reached('a');
  repo.commit('Meanwhile', { 'mine.md': '' });
  repo.write({ 'draft.md': '' });
  repo.signal('go');
  expect(await running).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('warning: your checkout changed while its agent ran: draft.md'),
  });
});

it('runs detached, takes guidance, pauses and resumes, while its log is followed', async () => {
  const repo = makeRepo();
  await repo.submit([task('a'), task('b', { after: ['a'] })]);
  const agent = `echo "Waiting in $PACELINE_TASK"; ${BEGUN}; [ $PACELINE_TASK = b ] || for i in $(seq 600); do grep Go "$PACELINE_GUIDANCE" && break; sleep 0.1; done; ${WRITE}`;
  const { pid } = JSON.parse((await repo.run(agent, '--approve', '--detach', '--json')).stdout);
  repo.onDone(() => void (isAlive({ pid }) && process.kill(pid)));
  await repo.reached('a');
  const following = repo.start(['logs', 'a', '--follow']);
  expect(await repo.ok('pause')).toContain('a will finish');
  await repo.ok('task', 'a', 'guide', 'Go on');
  expect((await following.ended).stdout).toMatch(
    /-1-agent.log ==\n\$ echo[^\n]*\nWaiting in a\nGo on\n[\s\S]*\$ test -f a.txt/,
  );
  expect([await repo.states(), (await repo.status()).sprint.paused, isAlive({ pid })]).toEqual([
    { a: 'merged', b: 'ready' },
    true,
    true,
  ]);
  expect((await repo.start(['resume'], { env: { PACELINE_AGENT: '1' } }).ended).all).toContain('Only a person');
  await repo.ok('resume');
  await expect.poll(() => isAlive({ pid })).toBe(false);
  expect(await repo.states()).toEqual({ a: 'merged', b: 'merged' });
});

it('masks secrets in logs, in the journal and in what it shows', async () => {
  const repo = makeRepo();
  const secrets = [
    `ghp_${'aB3'.repeat(12)}`,
    'correct horse battery',
    'hunter2hunter2',
    'MC4CAQAwBQYDK2VwBCIEI'.repeat(2),
  ];
  repo.env.SERVICE_TOKEN = secrets[1];
  repo.write({
    '../out/say': `printf %s ${secrets[0].slice(0, 9)}; sleep 0.2; echo ${secrets[0].slice(9)} "$SERVICE_TOKEN" postgres://app:${secrets[2]}@db
      printf '%s\\n' '-----BEGIN PRIVATE KEY-----' ${secrets[3]} '-----END PRIVATE KEY-----'; exit 1`,
  });
  await repo.approved([task('a', { check: 'sh "$OUT/say"' })]);
  const { all } = await repo.run(`${WRITE}; sh "$OUT/say"`);
  const everything = all + (await repo.ok('logs', 'a')) + (await repo.ok('status', 'a')) + repo.read(repo.journal);
  expect([
    everything.includes('[masked] [masked] postgres://app:[masked]@db'),
    secrets.filter((secret) => everything.includes(secret)),
  ]).toEqual([true, []]);
});

it.runIf(process.platform === 'linux')(
  'stays under 200 MB while an agent and a test each print 1 GB, and caps the logs',
  async () => {
    const peak = 'grep VmHWM /proc/$PPID/status > "$OUT/peak"';
    const repo = makeRepo();
    await repo.merged(
      [task('a', { type: 'chore', check: `yes 'ok so far' | head -c 1000000000; ${peak}` })],
      `${WRITE}; head -c 1000000000 /dev/zero | tr '\\0' x`,
    );
    expect(Number(/\d+/.exec(repo.output('peak'))[0])).toBeLessThan(200 * 1000);
    const logs = path.join(path.dirname(repo.journal), 'logs', '1');
    const sizes = fs
      .readdirSync(logs)
      .filter((name) => name.endsWith('.log'))
      .map((name) => Math.round(fs.statSync(path.join(logs, name)).size / 2 ** 20));
    expect(sizes).toEqual([10, 10]);
  },
  300_000,
);
