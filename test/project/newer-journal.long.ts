import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { VERBS } from '../../cli/verbs.ts';
import { FORMAT } from '../../engine/journal/journal.ts';
import { COMMANDS } from '../../hooks/commands.ts';
import { TOOLS } from '../../mcp-server/tools.ts';
import { connect, runHook, typed } from '../support/client.ts';
import { planText, task, WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const NEWER = 'from a newer Paceline';

/** Its last line is torn, which a writer of this format would cut off. */
function fromTheFuture() {
  const repo = makeRepo();
  const state = path.dirname(repo.journal);
  fs.cpSync(path.join(import.meta.dirname, '..', 'fixtures', 'format-1'), state, { recursive: true });
  repo.write({
    '.git/paceline/journal.jsonl': `${repo.read(repo.journal).replace('"format":1', `"format":${FORMAT + 1}`)}{"at":`,
  });
  const snapshot = () => ({
    refs: repo.git('for-each-ref'),
    checkout: repo.git('status', '--porcelain'),
    files: fs
      .readdirSync(state, { recursive: true })
      .filter((name) => fs.statSync(path.join(state, name)).isFile())
      .map((name) => [name, repo.read(path.join(state, name))]),
  });
  const before = snapshot();
  return { repo, expectUntouched: () => expect(snapshot()).toEqual(before) };
}

const ARGUMENTS = {
  plan: ['Add a thing'],
  run: ['--approve', '--agent-command', WRITE],
  logs: ['bad'],
  task: ['bad', 'retry'],
  close: ['--abandon'],
  explain: ['touch a'],
  doctor: ['--repair'],
  'attest verify': ['HEAD'],
  gates: ['--base', 'HEAD'],
  dashboard: ['--idle', '1'],
};
/** These have no need of the journal, or as the dashboard does, refuse on their page. */
const UNREFUSED = ['plan check', 'plan import', 'recipes', 'gates', 'attest verify', 'setup', 'dashboard'];

it('is left untouched by every verb, and refused by each that needs it', async () => {
  const { repo, expectUntouched } = fromTheFuture();
  const plan = [repo.planFile([task('a')])];
  const given = { ...ARGUMENTS, 'plan submit': plan, 'plan check': plan, 'plan import': plan };
  // `attest key` makes a key if there is none.
  for (const verb of [...VERBS.keys()].filter((each) => each !== 'attest key')) {
    const { code, all } = await repo.cli(...verb.split(' '), ...(given[verb] ?? []));
    if (UNREFUSED.includes(verb)) expect(code, all).toBeLessThan(2);
    else expect([code, all.replace(/\s+/g, ' ')], verb).toEqual([1, expect.stringContaining(NEWER)]);
  }
  expectUntouched();
});

it('is refused and left untouched by each slash command that needs it, and named when a conversation starts', () => {
  const { repo, expectUntouched } = fromTheFuture();
  for (const command of [...COMMANDS.keys()].filter((each) => !UNREFUSED.includes(each.slice('sprint-'.length)))) {
    const { reason, systemMessage } = typed(
      repo,
      `paceline:${command}`,
      ARGUMENTS[command.slice('sprint-'.length)]?.join(' '),
    );
    expect.soft((reason ?? systemMessage).replace(/\s+/g, ' '), command).toContain(NEWER);
  }
  expect(runHook(repo, { hook_event_name: 'SessionStart' }).systemMessage).toContain(NEWER);
  expectUntouched();
});

/** The least that a schema takes. */
function sample({ type, enum: choices, required = [], properties, items, minItems = 0 }) {
  if (type === 'object') return Object.fromEntries(required.map((key) => [key, sample(properties[key])]));
  if (type === 'array') return Array.from({ length: minItems }, () => sample(items));
  return choices?.[0] ?? { string: 'bad', boolean: true }[type] ?? 1;
}

it('is refused and left untouched by every tool, and by the hooks that the server answers', async () => {
  const { repo, expectUntouched } = fromTheFuture();
  const { call, agent } = await connect(repo);
  const given = {
    plan_submit: { plan: planText([task('a')]) },
    search_lessons: { query: 'a' },
    get_execution_order: { issues: [1] },
  };
  for (const { name, input } of TOOLS.filter((tool) => tool.name !== 'plan_check')) {
    const { text } = await call(name, given[name] ?? sample(input));
    expect.soft(text, name).toContain(NEWER);
  }
  const executor = agent({ agent: 'one', role: 'paceline:executor', cwd: repo.repo });
  const write = { file_path: path.join(repo.repo, 'a.txt'), content: 'a' };
  expect(await executor.verdict('Write', write)).toBe('guard-error');
  await executor.after('Write', write);
  for (const event of ['SubagentStop', 'Stop']) await call('hook', { event, agent: 'one', session: 'first' });
  expectUntouched();
});
