import { expect, it } from 'vitest';
import { use } from '../../scripts/host/model.ts';
import { isolated } from '../../scripts/host/network.ts';
import { keepsTheContract } from './contract.ts';
import { sprint } from './rig.ts';

const shell = (cmd) => use('exec_command', { cmd });

keepsTheContract({
  agent: 'codex',
  model: 'chosen',
  defaultModel: 'scripted',
  shell,
  write: (file) => shell(`echo made > '${file}'`),
  stops: { otherArguments: false, otherProgram: false, checkWritingOutside: true },
});

// With no provider it would look for the real service.
it.runIf(isolated)('is reported before any task starts when it is signed out', async () => {
  const { code, all } = await sprint('codex');
  expect(all).toContain('codex is signed out, so nothing was started. Run `codex login`');
  expect(code).toBe(1);
});

it("ends the run when its provider's key is not set", async () => {
  const { all, questions } = await sprint('codex', () => 'Done.', { env: { LOCAL_KEY: undefined } });
  expect(all).toMatch(/no attempt was used.*LOCAL_KEY/);
  expect(questions).toEqual([]);
});
