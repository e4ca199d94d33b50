import { expect, it } from 'vitest';
import { startSprint } from '../../engine/sprint/start.ts';
import { claimTask, prepareTask } from '../../engine/task/begin.ts';
import { ServedHooks } from '../../hooks/served.ts';
import { inProcess } from '../fakes/team.ts';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show, timed } from './timing.ts';

const ROUNDS = 500;
/** Below the point where an executor's budget would bring a warning. */
const CALLS_PER_ATTEMPT = 50;

const CALLS = [
  ['Read', 'main', 'Read', { file_path: 'src/t0.js' }],
  ['git status && git diff', 'main', 'Bash', { command: 'git status --short && git diff main -- src | head -50' }],
  ['Edit in scope', 'executor', 'Edit', { file_path: 'src/t0.js', old_string: 'a', new_string: 'b' }],
  ['npm test, piped', 'executor', 'Bash', { command: 'npm test -- test/t0.test.js 2>&1 | tail -20' }],
  ['grep and sed -i', 'executor', 'Bash', { command: 'cd src && grep -rn TODO . ; sed -i s/a/b/ t0.js' }],
  [
    'commit with a heredoc',
    'executor',
    'Bash',
    { command: `git add -A && git commit -m "$(cat <<'E'\nA subject\n\nA body.\nE\n)"` },
  ],
];

it('judges an ordinary call in under 2 ms in the server', async () => {
  const repo = makeRepo({
    files: { 'src/t0.js': 'a\n' },
    config: { rules: { releases: { deny: { commands: 'npm publish', read: 'secrets/' } } } },
  });
  await repo.approved(
    Array.from({ length: 50 }, (_, n) => task(`t${n}`, { size: 'M', files: [`src/t${n}.js`, `test/t${n}/**`] })),
  );
  const server = await connect(repo);
  const { project } = await inProcess(repo);
  const hold = await claimTask(project, await startSprint(project, 'person'), 't0', { agent: 'bench' }, 1);
  await prepareTask(hold);
  const hooks = new ServedHooks(repo.repo, async () => project);
  const rows = {};
  for (const [name, role, tool, input] of CALLS) {
    const caller =
      role === 'main' ? { cwd: repo.repo } : { cwd: hold.claim.worktree, agent: 'bench', role: 'paceline:executor' };
    const fields = { event: 'PreToolUse', ...caller, tool, input: JSON.stringify(input) };
    const [inside, trip, ping] = [[], [], []];
    for (let round = 0; round < ROUNDS; round++) {
      if (round % CALLS_PER_ATTEMPT === 0)
        await hold.record([
          { type: 'task-rejected', task: 't0', failure: { kind: 'test', message: '' }, final: false },
        ]);
      inside.push(await timed(() => hooks.answer(fields)));
      trip.push(await timed(() => server.hook(fields)));
      ping.push(await timed(() => server.client.ping()));
    }
    expect(JSON.stringify(await hooks.answer(fields))).not.toContain('deny');
    expect(
      JSON.stringify(await hooks.answer({ ...fields, tool: 'Bash', input: '{"command": "npm publish"}' })),
    ).toContain('deny');
    rows[name] = { server: median(inside), 'round trip': median(trip), ping: median(ping) };
  }
  show(`The guard's verdict in a sprint of 50 tasks: medians of ${ROUNDS}, in ms`, rows);
  expect(Math.max(...Object.values(rows).map(({ server }) => server))).toBeLessThan(2);
});
