import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

/** $5.55, where the dearest request of this model is $5.67. */
const DEAR = { cache_creation_input_tokens: 1_000_000, output_tokens: 120_000 };

/** Two executors under a cap of $10, each of which has made one cheap request. */
async function underCap() {
  const repo = makeRepo({ config: { budget: { sprint: 10 } } });
  await repo.approved([task('a'), task('b')]);
  const server = await connect(repo);
  const folder = path.join(repo.out, 'session', 'subagents');
  fs.mkdirSync(folder, { recursive: true });
  const write = (agent, use, usage) => {
    const message = { id: use, model: 'claude-sonnet-4-5', usage, content: [{ type: 'tool_use', id: use }] };
    fs.appendFileSync(path.join(folder, `agent-${agent}.jsonl`), `${JSON.stringify({ type: 'assistant', message })}\n`);
  };
  const transcript = path.join(repo.out, 'session.jsonl');
  const call = async (agent, use) => {
    const fields = { event: 'PreToolUse', role: 'paceline:executor', tool: 'Read', cwd: repo.repo };
    return JSON.stringify(await server.hook({ ...fields, agent, use, transcript }));
  };
  for (const agent of ['a', 'b']) {
    write(agent, `${agent}1`, { input_tokens: 1 });
    await call(agent, `${agent}1`);
  }
  return { repo, write, call };
}

it('lets a call go before its request is written while no request could reach the cap, and books it then', async () => {
  const { repo, write, call } = await underCap();
  expect(await call('a', 'a2')).not.toContain('budget');
  write('a', 'a2', DEAR);
  await expect.poll(async () => (await repo.status()).spend.dollars).toBeCloseTo(5.55);
});

it("counts another agent's request that is not yet booked, and so stops the call that passes the cap", async () => {
  const { write, call } = await underCap();
  await call('a', 'a2');
  write('b', 'b2', DEAR);
  const answer = call('b', 'b2');
  write('a', 'a2', DEAR);
  expect(await answer).toContain('the sprint has spent $11.10 of its $10.00');
});
