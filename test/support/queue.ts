import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { withLock } from '../../engine/journal/lock.ts';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect } from './client.ts';
import { task } from './plans.ts';
import { makeRepo } from './repo.ts';

/** Shell code that notes `name` and the tree that it runs on. */
export const noting = (name) => `echo "${name} $(git write-tree)" >> "$OUT/runs"`;

export function runsOf(repo, name) {
  const rows = fs.existsSync(path.join(repo.out, 'runs')) ? repo.output('runs').trim().split('\n') : [];
  return rows.filter((row) => row.startsWith(`${name} `)).map((row) => row.split(' ')[1]);
}

/** Executors that hold the tasks and have done them. The repository's tests are `test`, and their baseline has run. */
export async function aboutToFinish(ids, test, { texts = {}, fields = {}, config = {}, approval = [] } = {}) {
  const repo = makeRepo({
    config: { parallel: 8, ...config, verify: { test: `${noting('suite')}; ${test}`, ...config.verify } },
  });
  await repo.submit(ids.map((id) => task(id, { check: `${noting(`check-${id}`)}; test -f ${id}.txt`, ...fields[id] })));
  await repo.ok('approve', ...approval);
  const server = await connect(repo);
  await server.next();
  const agents = {};
  for (const id of ids) {
    agents[id] = server.executor(id);
    await agents[id].call('task_begin', { task: id });
    writeFiles(agents[id].cwd, { [`${id}.txt`]: texts[id] ?? id });
  }
  fs.rmSync(path.join(repo.out, 'runs'));
  const finish = async (id) => (await agents[id].call('task_finish', { summary: 'Done.' })).text;
  /** Hands them in, in order, while the sprint is locked, so that they are one batch. */
  const together = async (which = ids) => {
    const answers = [];
    await withLock(path.join(path.dirname(repo.journal), 'locks', 'sprint'), async () => {
      const handedIn = () => repo.read(repo.journal).split('"task-verifying"').length;
      for (const id of which) {
        const before = handedIn();
        answers.push(finish(id).then((text) => [id, text]));
        await expect.poll(handedIn).toBe(before + 1);
      }
    });
    return Object.fromEntries(await Promise.all(answers));
  };
  return { repo, server, agents, finish, together };
}
