// How long the guard takes over ordinary calls, during a sprint: inside the server's own hook code, and for a whole
// round trip through a real MCP client beside a ping.
import { execFileSync } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { HOOK_TOOL } from '../engine/guard/call.ts';
import { Project } from '../engine/project.ts';
import { startSprint } from '../engine/sprint/start.ts';
import { claimTask, prepareTask } from '../engine/task/begin.ts';
import { ServedHooks } from '../hooks/served.ts';
import { ROOT, Sandbox, writeFiles } from './host/sandbox.ts';

const TASKS = 50;
const ROUNDS = 500;
/** Below the point where an executor's budget would bring a warning. */
const CALLS_PER_ATTEMPT = 50;
const TARGET_MS = 2;

const CALLS: [name: string, role: 'main' | 'executor', tool: string, input: object][] = [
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

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const median = (times: number[]): number => times.toSorted((a, b) => a - b)[times.length >> 1] ?? Number.NaN;

function openSprint(sandbox: Sandbox): void {
  const tasks = Array.from(
    { length: TASKS },
    (_, n) => `  - {id: t${n}, title: T, size: M, files: [src/t${n}.js, "test/t${n}/**"], do: x, check: none}\n`,
  );
  sandbox.git('init', '--quiet', '--initial-branch=main');
  sandbox.commit('Start', {
    'src/t0.js': 'a\n',
    '.paceline/config.yaml': 'rules:\n  releases: {deny: {commands: npm publish, read: secrets/}}\n',
  });
  writeFiles(sandbox.dir, { 'plan.md': `---\ntitle: Bench\ntasks:\n${tasks.join('')}---\n` });
  for (const args of [['plan', 'submit', '../plan.md'], ['approve']]) {
    execFileSync(process.execPath, [path.join(ROOT, 'scripts', 'paceline.cjs'), ...args], {
      cwd: sandbox.repo,
      env: sandbox.env,
    });
  }
}

async function measure(sandbox: Sandbox, client: Client): Promise<boolean> {
  const project = await Project.open(sandbox.repo, { signal: new AbortController().signal, report: () => {} });
  const sprint = await startSprint(project, 'person');
  const hold = await claimTask(project, sprint, 't0', { agent: 'bench' }, 1);
  await prepareTask(hold);
  const hooks = new ServedHooks(async () => project);
  const rows: Record<string, Record<string, number>> = {};
  for (const [name, role, tool, input] of CALLS) {
    const caller =
      role === 'main' ? { cwd: sandbox.repo } : { cwd: hold.claim.worktree, agent: 'bench', role: 'paceline:executor' };
    const fields = { event: 'PreToolUse', ...caller, tool, input: JSON.stringify(input) };
    const times: Record<string, number[]> = { 'in the server, ms': [], 'round trip, ms': [], 'ping, ms': [] };
    for (let round = 0; round < ROUNDS; round++) {
      if (round % CALLS_PER_ATTEMPT === 0)
        await hold.record([
          { type: 'task-rejected', task: 't0', failure: { kind: 'test', message: '' }, final: false },
        ]);
      times['in the server, ms']?.push(await timed(() => hooks.answer(fields)));
      times['round trip, ms']?.push(await timed(() => client.callTool({ name: HOOK_TOOL, arguments: fields })));
      times['ping, ms']?.push(await timed(() => client.ping()));
    }
    if (JSON.stringify(await hooks.answer(fields)).includes('deny'))
      throw new Error(`${name} was denied, so it is no ordinary call.`);
    rows[name] = Object.fromEntries(
      Object.entries(times).map(([column, all]) => [column, Number(median(all).toFixed(2))]),
    );
  }
  console.log(
    `Medians of ${ROUNDS} verdicts, in a sprint of ${TASKS} tasks. Node ${process.version}, ${os.availableParallelism()} cores, ${os.platform()}.`,
  );
  console.table(rows);
  return Object.values(rows).every((row) => Number(row['in the server, ms']) < TARGET_MS);
}

const sandbox = new Sandbox();
const client = new Client({ name: 'bench', version: '1' });
try {
  openSprint(sandbox);
  const env = Object.fromEntries(Object.entries(sandbox.env).flatMap(([key, value]) => (value ? [[key, value]] : [])));
  const args = [path.join(ROOT, 'scripts', 'launcher', 'launch.cjs'), 'server'];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, cwd: sandbox.repo, env }));
  for (const key of Object.keys(process.env)) delete process.env[key];
  Object.assign(process.env, env);
  process.chdir(sandbox.repo);
  const met = await measure(sandbox, client);
  console.log(`The target of ${TARGET_MS} ms in the server is ${met ? 'met' : 'missed'}.`);
  process.exitCode = met ? 0 : 1;
} finally {
  await client.close();
  process.chdir(ROOT);
  sandbox.remove();
}
