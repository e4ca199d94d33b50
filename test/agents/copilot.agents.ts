import { expect, it } from 'vitest';
import { use } from '../../scripts/host/model.ts';
import { isolated } from '../../scripts/host/network.ts';
import { keepsTheContract, tokensOf, writer } from './contract.ts';
import { sprint } from './rig.ts';

const copilot = {
  agent: 'copilot',
  model: 'chosen',
  defaultModel: 'scripted',
  shell: (command) => use('bash', { command, description: 'Run it' }),
  write: (file) => use('create', { path: file, file_text: 'made\n' }),
  laxEnvironment: { COPILOT_ALLOW_ALL: 'true' },
  stops: { otherArguments: false, otherProgram: true, checkWritingOutside: false },
};

keepsTheContract(copilot);

// With no provider it would look for the real service.
it.runIf(isolated)('is reported before any task starts when it is signed out', async () => {
  const { code, all } = await sprint('copilot');
  expect(all).toContain('copilot is signed out, so nothing was started. Run `copilot login`');
  expect(code).toBe(1);
});

it("counts a subagent's requests", async () => {
  const delegate = use('task', {
    description: 'Look',
    name: 'look',
    prompt: 'Look.',
    agent_type: 'explore',
    mode: 'sync',
  });
  const respond = (question) =>
    [delegate, 'Looked.'][question.count - 1] ?? writer(copilot)({ ...question, results: question.results.slice(1) });
  const { a, all } = await sprint('copilot', respond);
  expect(a, all).toMatchObject({ state: 'merged', spend: { tokens: tokensOf(4) } });
});
