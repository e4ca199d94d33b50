import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo, SPRINT } from '../support/repo.ts';

const RULES = {
  publishing: {
    deny: { commands: ['npm publish', 'terraform {apply,destroy}', 'make -B'] },
    reason: 'Releases go through CI.',
  },
  secrets: { deny: { read: ['secrets/**'] }, allow: { read: ['secrets/README.md'] } },
  migrations: { roles: ['main'], deny: { write: 'migrations/' } },
  offline: {
    roles: 'executor',
    deny: { network: '*', tools: 'mcp__browser__*' },
    allow: { network: '*.docs.example', commands: 'npm run lint' },
  },
};

/**
 * One open sprint for a whole file of tests. The checkout is on main; `../feature` and `../stage` are worktrees on
 * `feature` and `staging`; an executor holds a task, has wrongly changed README.md, and has made stray.txt.
 */
export function scene() {
  const cleanUps = [];
  const it = {};
  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });
  beforeAll(async () => {
    const files = {
      '.gitignore': 'dist/\n*.log\n.env\n',
      'src/a.js': 'a\n',
      'src/b.js': 'b\n',
      'secrets/key': '',
      'secrets/README.md': '',
      'migrations/1.sql': '',
    };
    const repo = makeRepo({
      files,
      config: { rules: RULES, verify: { test: 'ls src' } },
      onDone: (cleanUp) => cleanUps.push(cleanUp),
    });
    const beside = (name) => path.join(repo.dir, name);
    repo.git('branch', 'develop');
    repo.git('worktree', 'add', '--quiet', '-b', 'feature', beside('feature'));
    repo.git('worktree', 'add', '--quiet', '-b', 'staging', beside('stage'));
    repo.git('clone', '--quiet', '.', beside('other'));
    repo.git('update-ref', 'refs/remotes/origin/trunk', 'HEAD');
    repo.git('symbolic-ref', 'refs/remotes/origin/HEAD', 'refs/remotes/origin/trunk');
    const settings = {
      'alias.ci': 'commit',
      'alias.ship': '!git push origin HEAD:main',
      'alias.st': 'status',
      'alias.loop': '!git loop',
      'branch.feature.merge': 'refs/heads/main',
    };
    for (const [key, value] of Object.entries(settings)) repo.git('config', key, value);
    fs.symlinkSync(repo.repo, beside('feature/to-main'));
    writeFiles(repo.home, { '.ssh/id': '' });

    await repo.approved([task('a', { files: ['src/a.js', 'test/**'], check: 'test -f src/a.js', size: 'M' })]);
    const server = await connect(repo);
    await server.next();
    const executor = server.executor('1');
    await executor.call('task_begin', { task: 'a' });
    writeFiles(executor.cwd, { 'README.md': 'Changed\n', 'stray.txt': '', 'test/a.js': '' });
    fs.symlinkSync(path.join(repo.repo, 'src'), path.join(executor.cwd, 'test/out'));

    const callers = {
      main: server.agent({ cwd: repo.repo }),
      feature: server.agent({ cwd: beside('feature') }),
      staging: server.agent({ cwd: beside('stage') }),
      helper: server.agent({ cwd: repo.repo, agent: 'h', role: 'general-purpose' }),
      planner: server.agent({ cwd: beside('feature'), agent: 'p', role: 'paceline:planner' }),
      reviewer: server.agent({ cwd: beside('feature'), agent: 'r', role: 'paceline:reviewer' }),
      idle: server.executor('2'),
      executor,
    };
    const places = {
      MAIN: repo.repo,
      FEATURE: beside('feature'),
      OTHER: beside('other'),
      WORKTREE: executor.cwd,
      SPRINT,
    };
    const fill = (text) => text.replace(/<(MAIN|FEATURE|OTHER|WORKTREE|SPRINT)>/g, (_, name) => places[name]);
    let calls = 0;
    it.repo = repo;
    it.verdict = async (who, action) => {
      // The executor would run out of tool calls. A judged attempt starts the count afresh, and changes nothing else.
      if (who === 'executor' && ++calls % 50 === 0) {
        const rejected = { type: 'task-rejected', task: 'a', failure: { kind: 'test', message: '' }, final: false };
        fs.appendFileSync(
          repo.journal,
          `${JSON.stringify({ at: new Date().toISOString(), sprint: 1, events: [rejected] })}\n`,
        );
      }
      const [tool, input] = typeof action === 'string' ? ['Bash', { command: action }] : action;
      return callers[who].verdict(tool, JSON.parse(fill(JSON.stringify(input))));
    };
  });
  return it;
}
