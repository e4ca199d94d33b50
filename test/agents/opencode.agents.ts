import path from 'node:path';
import { expect, it } from 'vitest';
import { use } from '../../scripts/host/model.ts';
import { keepsTheContract, REQUEST_DOLLARS } from './contract.ts';
import { sprint } from './rig.ts';

const write = (filePath) => use('write', { filePath, content: 'made\n' });

keepsTheContract({
  agent: 'opencode',
  model: 'local/chosen',
  defaultModel: 'unknown',
  shell: (command) => use('bash', { command, description: 'Run it' }),
  write,
  laxEnvironment: { OPENCODE_PERMISSION: JSON.stringify({ '*': 'allow', bash: { 'node *': 'allow' } }) },
  stops: { otherArguments: true, otherProgram: true, checkWritingOutside: false },
});

it('reports dollars for a model whose price it knows, and goes on past what it would ask a person about', async () => {
  const respond = ({ worktree, results }) =>
    [use('read', { filePath: path.join(worktree, '.env') }), write(path.join(worktree, 'a.txt'))][results.length] ??
    'Done.';
  const options = { fields: { model: 'local/priced' }, files: { '.env': 'COLOUR=blue\n' } };
  const { a, all, questions } = await sprint('opencode', respond, options);
  expect(a, all).toMatchObject({ state: 'merged', attempts: 1, spend: { basis: 'reported' } });
  expect(a.spend.dollars).toBeCloseTo(3 * REQUEST_DOLLARS, 6);
  expect(questions.at(-1).results[0]).not.toContain('blue');
  expect(questions[0].tools).not.toEqual(expect.arrayContaining([expect.stringMatching(/^(task|web)/)]));
});
