import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { ensureAgentClis, PROVIDERS } from '../../scripts/host/agent-clis.ts';
import { Network } from '../../scripts/host/network.ts';
import { scriptedOpenAi } from '../../scripts/host/openai.ts';
import { userCache } from '../../scripts/launcher/places.cjs';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

/** Codex may write anywhere in /tmp, so a repository there would prove nothing. */
function repoOutsideTmp(options) {
  const parent = path.join(userCache(), 'scratch');
  fs.mkdirSync(parent, { recursive: true });
  vi.stubEnv('TMPDIR', parent);
  try {
    return makeRepo(options);
  } finally {
    vi.unstubAllEnvs();
  }
}

/**
 * Runs a sprint of one task, `a`, through `paceline run --agent`. Paceline and all that it starts have only loopback.
 * `respond` is the model, and is also given the repository, the task's worktree, the count of requests so far and its
 * own address. Without it, the CLI has no provider and no login.
 */
export async function sprint(agent, respond, { config = undefined, files = {}, fields = {}, env = {} } = {}) {
  const repo = repoOutsideTmp({ config, files });
  const network = new Network();
  onTestFinished(() => network.close());
  const questions = [];
  const worktree = () =>
    /^worktree (.*)\n.*\nbranch refs\/heads\/feat\//m.exec(repo.git('worktree', 'list', '--porcelain'))[1];
  const model = scriptedOpenAi((question) =>
    respond({ ...question, repo, url, worktree: worktree(), count: questions.push(question) }),
  );
  const url = await network.serve(model);
  await repo.submit([task('a', fields)]);
  const [program, args] = network.wrap(repo.program[0], repo.program.slice(1));
  repo.program = [program, ...args];
  repo.env.PATH = [...ensureAgentClis(), repo.env.PATH].join(path.delimiter);
  Object.assign(repo.env, respond && PROVIDERS[agent](repo, url), env);
  const result = await repo.cli('run', '--approve', '--agent', agent);
  return { ...result, repo, questions, a: (await repo.tasks()).a };
}
