// A sprint caught in the middle, made through the real server and hooks. Only the agents' moves and spend are scripted.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { connect } from './client.ts';
import { task } from './plans.ts';

export const step = (id, title, after = []) =>
  task(id, {
    title,
    after,
    files: [`src/${id}.js`],
    do: `${title}, as the notes describe.`,
    check: `grep -q done src/${id}.js`,
  });

export function spend(repo, id, dollars) {
  const usage = [
    { model: 'claude-sonnet-4-5', input: Math.round((dollars / 3) * 1e6), output: 0, cache_read: 0, cache_write: 0 },
  ];
  const spent = [{ source: id, role: 'executor', task: id, size: 'S', attempt: 1, usage }];
  fs.appendFileSync(
    repo.journal,
    `${JSON.stringify({ at: new Date().toISOString(), sprint: 0, events: [], spent })}\n`,
  );
}

/** Starts the approved sprint. `begin` then gives an executor that holds a task. */
export async function crew(repo) {
  const server = await connect(repo);
  await server.next();
  return async function begin(id) {
    const agent = server.executor(id.replace(/\W/g, ''));
    const begun = await agent.call('task_begin', { task: id });
    if (begun.isError) throw new Error(begun.text);
    const use = async (tool, input, output = '') => {
      await agent.before(tool, input);
      await agent.after(tool, input, output);
    };
    const write = async (text, file = `src/${id}.js`) => {
      const input = { file_path: path.join(agent.cwd, file), content: text };
      if ((await agent.decision('Write', input)) === 'deny') return;
      writeFiles(agent.cwd, { [file]: text });
      await agent.after('Write', input);
    };
    const finish = async (text = 'done', ms = 0) => {
      await use('Read', { file_path: path.join(agent.cwd, 'README.md') });
      await write(`// ${text}\n`);
      await sleep(ms);
      return agent.call('task_finish', { summary: `Wrote src/${id}.js.` });
    };
    return { ...agent, use, write, finish, run: (command, output) => use('Bash', { command }, output) };
  };
}

/** A seeded graph in which each task needs up to two of the `reach` before it. */
export function tangle(count, reach, seed = 7) {
  const random = (below) => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  const areas = ['auth', 'cart', 'mail', 'feed', 'pay', 'ship', 'tax', 'user'];
  const id = (index) => `${areas[index % areas.length]}-${index + 1}`;
  return Array.from({ length: count }, (_, index) => {
    const needs =
      index < 6 ? [] : Array.from({ length: 1 + random(2) }, () => id(index - 1 - random(Math.min(reach, index))));
    return step(id(index), `Move part ${index + 1} to the new API`, [...new Set(needs)]);
  });
}
