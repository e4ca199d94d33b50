import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect } from '../support/client.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show, timed } from './timing.ts';

const ROUNDS = 3;
const TASKS = 6;
const files = Object.fromEntries(
  Array.from({ length: 5000 }, (_, index) => [
    `src/part${index % 100}/file${index}.js`,
    `export const value = ${index};\n`.repeat(40),
  ]),
);
const ids = Array.from({ length: TASKS }, (_, index) => `t${index}`);
const tasks = ids.map((id, index) => task(id, { after: index ? [ids[index - 1]] : [] }));
const repository = () => makeRepo({ files, config: { verify: { test: 'true' } } });

/** What a person would type: a worktree, a commit, a merge in a second worktree that is kept, and the same checks there. */
const BARE = `
  git worktree add -q -b "$PACELINE_TASK" "../$PACELINE_TASK" sprint && cd "../$PACELINE_TASK" && sh -c '${WRITE}' &&
  git add -A && git commit -qm Work && cd ../merging && git merge -q --no-ff -m Merge "$PACELINE_TASK" &&
  sh -c "test -f $PACELINE_TASK.txt" && sh -c true`;

async function bare(repo) {
  repo.git('worktree', 'add', '-q', '-b', 'sprint', '../merging');
  const times = [];
  for (const id of ids) {
    const options = { cwd: repo.repo, env: { ...repo.env, PACELINE_TASK: id } };
    times.push(await timed(() => promisify(execFile)('sh', ['-c', BARE], options)));
    repo.git('worktree', 'remove', `../${id}`);
  }
  return times;
}

/** By the journal's own times. */
async function driven(repo) {
  await repo.merged(tasks);
  const entries = fs
    .readFileSync(repo.journal, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => JSON.parse(line));
  const at = (type, id) =>
    Date.parse(entries.find(({ events }) => events.some((each) => each.type === type && each.task === id)).at);
  return ids.map((id) => at('task-merged', id) - at('task-begun', id));
}

/** Includes making the worktree as Claude Code does. */
async function served(repo) {
  await repo.approved(tasks);
  const server = await connect(repo);
  const times = [];
  for (const id of ids) {
    await server.next();
    const work = async () => {
      const agent = server.executor(id);
      await agent.call('task_begin', { task: id });
      writeFiles(agent.cwd, { [`${id}.txt`]: id });
      expect((await agent.call('task_finish', { summary: 'Done.' })).text).toContain('verified and merged');
    };
    times.push(await timed(work));
  }
  return times;
}

it('a task from begun to merged, in a repository of 5,000 files', async () => {
  const ways = { 'Bare git': bare, 'paceline run': driven, 'Through the MCP server': served };
  const times = new Map(Object.keys(ways).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, way] of Object.entries(ways)) {
      const repo = repository();
      times.get(name).push(...(await way(repo)));
    }
  }
  const base = median(times.get('Bare git'));
  const rows = [...times].map(([way, all]) => ({
    way,
    ms: median(all),
    ratio: Number((median(all) / base).toFixed(2)),
  }));
  show('Overhead of a task', rows);
  // Through the server the target is missed, for the reasons in docs/performance.md.
  expect(rows.find(({ way }) => way === 'paceline run').ratio).toBeLessThanOrEqual(1.5);
}, 900_000);
