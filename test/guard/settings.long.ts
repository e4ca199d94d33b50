import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect, runHook } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo, Repo } from '../support/repo.ts';

const mainThread = async (repo) => (await connect(repo)).agent({ cwd: repo.repo });
const bash = (agent, command) => agent.verdict('Bash', { command });
const journalled = (repo) =>
  [...repo.read(repo.journal).matchAll(/"guard-objected","rule":"(.*?)","action":"(\w+)"/g)].map(
    (match) => `${match[1]} ${match[2]}`,
  );
const everyFile = ({ dir }) => fs.readdirSync(dir, { recursive: true }).sort();

it.each([
  ['outside any repository', () => new Repo('repo')],
  ['in a repository with no sprint', () => makeRepo({ config: { rules: { all: { deny: { tools: '*' } } } } })],
  ['with no sprint and a broken config', () => makeRepo({ files: { '.paceline/config.yaml': '[' } })],
])('says nothing and creates no file %s', async (_, make) => {
  const repo = make();
  const before = everyFile(repo);
  const { hook, agent } = await connect(repo);
  const answers = [
    runHook(repo, { hook_event_name: 'SessionStart', source: 'startup' }),
    await agent({ cwd: repo.repo }).before('Bash', { command: 'git push origin main; rm -rf ~/.ssh' }),
    await agent({ cwd: repo.repo, agent: 'x' }).before('Write', { file_path: 'README.md' }),
    await hook({ event: 'PostToolBatch', agent: 'x', calls: '[]' }),
    await hook({ event: 'Stop', background: '[]' }),
  ];
  expect([answers, everyFile(repo)]).toEqual([[{}, {}, {}, {}, {}], before]);
});

it('is on from the submitting of a plan until the close, and dispatches no executor before approval', async () => {
  const repo = makeRepo();
  const main = await mainThread(repo);
  const both = async () => [
    await bash(main, 'git commit'),
    await main.verdict('Agent', { subagent_type: 'paceline:executor' }),
  ];
  await repo.submit([task('a')]);
  expect(await both()).toEqual(['production-branch', 'not-approved']);
  await repo.ok('approve');
  expect(await both()).toEqual(['production-branch', 'allow']);
  await repo.ok('close', '--abandon');
  expect(await both()).toEqual(['pass', 'not-approved']);
});

it("lets the orchestrator start Paceline's agents and no other", async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const orchestrator = (await connect(repo)).agent({ role: 'paceline:orchestrator', cwd: repo.repo });
  const starting = (subagent_type) => orchestrator.verdict('Agent', { subagent_type });
  expect([await starting('paceline:executor'), await starting('general-purpose')]).toEqual(['allow', 'read-only-role']);
});

it('takes the branch classes from the config', async () => {
  const repo = makeRepo({ config: { branches: { production: 'release/*' } } });
  await repo.submit([task('a')]);
  const main = await mainThread(repo);
  expect([await bash(main, 'git commit'), await bash(main, 'git push origin HEAD:release/1')]).toEqual([
    'pass',
    'production-branch',
  ]);
});

it('under branches.strict, guards branches between sprints and refuses to plan from production', async () => {
  const repo = makeRepo({ config: { branches: { strict: true } } });
  const main = await mainThread(repo);
  expect([await bash(main, 'git commit'), await bash(main, 'git log'), journalled(repo)]).toEqual([
    'production-branch',
    'pass',
    ['production-branch block'],
  ]);
  expect(await repo.refused('plan', 'submit', repo.planFile([task('a')]))).toContain('branches.strict refuses');
  repo.git('switch', '--quiet', '-c', 'develop');
  expect(await repo.submit([task('a')])).toContain('sprint/1-demo');
});

it('blocks, warns or only logs as each rule says, shows the rules at approval, and journals each without the command', async () => {
  const rule = (action) => ({ action, deny: { commands: action }, reason: 'Because.' });
  const repo = makeRepo({
    config: {
      rules: { one: rule('block'), two: rule('warn'), three: rule('log'), any: { allow: { commands: 'block' } } },
    },
  });
  expect(await repo.approved([task('a')])).toContain('Rule two, for every agent: warn commands warn');
  const main = await mainThread(repo);
  const answer = async (command) => (await main.before('Bash', { command })).hookSpecificOutput;
  expect(await answer('block hunter2')).toMatchObject({
    permissionDecision: 'deny',
    permissionDecisionReason: expect.stringMatching(/\(rules\.one\).*Because\./),
  });
  expect(await answer('warn')).toEqual({
    hookEventName: 'PreToolUse',
    additionalContext: expect.stringContaining('(rules.two)'),
  });
  expect(await answer('log')).toBeUndefined();
  expect(journalled(repo)).toEqual(['rules.one block', 'rules.two warn', 'rules.three log']);
  expect(repo.read(repo.journal)).not.toContain('hunter2');
});

it('grants nothing for a rule before it is approved, and lets no rule lift a protection', async () => {
  const repo = makeRepo({
    config: { rules: { open: { allow: { tools: '*', commands: ['cat', 'make'], read: '~/.ssh/' } } } },
  });
  await repo.submit([task('a')]);
  const planner = (await connect(repo)).agent({ cwd: repo.repo, agent: 'p', role: 'paceline:planner' });
  expect(await bash(planner, 'make')).toBe('pass');
  await repo.ok('approve');
  expect([await bash(planner, 'make'), await bash(planner, '$x'), await bash(planner, 'cat ~/.ssh/id')]).toEqual([
    'allow',
    'pass',
    'credentials',
  ]);
});

it('reports a broken config with its file and line, and opens no door', async () => {
  const good = { branches: { strict: true }, rules: { x: { deny: { commands: 'make' } } } };
  const repo = makeRepo({ branch: 'develop', config: good });
  const main = await mainThread(repo);
  const breakConfig = () =>
    repo.write({ '.paceline/config.yaml': 'branches: {strict: true}\nrules:\n  x:\n    deni: {}\n' });
  const report = /guard-error.*config\.yaml, line 4: deni is not a known key\. Did you mean deny\?/;
  const reason = async () =>
    (await main.before('Bash', { command: 'make' })).hookSpecificOutput.permissionDecisionReason;
  for (const step of [() => {}, () => repo.submit([task('a')])]) {
    await step();
    breakConfig();
    expect(await reason()).toMatch(report);
    expect(await main.verdict('Read', { file_path: `${repo.repo}/.paceline/config.yaml` })).toBe('pass');
    repo.configure(good);
  }
  await repo.ok('approve');
  breakConfig();
  expect(await reason()).toContain('(rules.x)');
  expect(await repo.refused('explain', 'make')).toContain('config.yaml, line 4');
});

it('explains a verdict without running or journalling anything', async () => {
  const repo = makeRepo();
  expect(await repo.ok('explain', 'git commit')).toContain('No sprint is open, so the guard is off');
  await repo.approved([task('a')]);
  expect(JSON.parse(await repo.refused('explain', 'touch x', '--json'))).toMatchObject({
    ok: false,
    verdict: 'deny',
    rule: 'production-branch',
  });
  expect(await repo.ok('explain', 'git log main')).toBe(
    'pass: No rule is against it. Your own permission rules decide.\n',
  );
  expect(await repo.refused('explain', 'gh issue list', '--role', 'critic')).toContain('(tracker-access)');
  const server = await connect(repo);
  await server.next();
  await server.executor('1').call('task_begin', { task: 'a' });
  expect(await repo.refused('explain', 'touch x', '--task', 'a')).toContain('`paceline task a widen x`');
  expect([journalled(repo), repo.git('status', '--porcelain')]).toEqual([[], '']);
});

it('starts no process for an ordinary call', async () => {
  const repo = makeRepo();
  await repo.approved([task('a')]);
  const git = execSync('command -v git', { encoding: 'utf8' }).trim();
  writeFiles(repo.dir, { 'bin/git': `#!/bin/sh\necho "$*" >> "$OUT/git"\nexec "${git}" "$@"\n` });
  repo.env.PATH = `${path.join(repo.dir, 'bin')}:${repo.env.PATH}`;
  const server = await connect(repo);
  await server.next();
  const executor = server.executor('1');
  await executor.call('task_begin', { task: 'a' });
  const before = repo.output('git');
  for (const agent of [executor, server.agent({ cwd: repo.repo })]) {
    for (const command of [
      'npm test 2>&1 | tail',
      'git status && git diff main',
      'git commit -m x',
      'git push origin HEAD:main',
      'ls *.md > /tmp/list',
    ]) {
      await agent.before('Bash', { command });
      await agent.after('Bash', { command });
    }
    await agent.before('Read', { file_path: 'README.md' });
  }
  await executor.before('Write', { file_path: 'a.txt' });
  expect(repo.output('git')).toBe(before);
});
