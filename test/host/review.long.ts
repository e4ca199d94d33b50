import path from 'node:path';
import { expect, it } from 'vitest';
import { type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { ADDS, adder, DONE, DOUBLES, double, LIB, testFile } from '../support/adder.ts';
import { cast } from '../support/cast.ts';

const TENS = "test('doubles ten', () => assert.equal(lib.double(10), 20));";
const ATTEMPTS = {
  double: [
    {
      'lib.js': 'exports.double = (n) => n + 4;\n',
      'test/lib.test.js': testFile(ADDS.replace('test(', 'test.skip('), DOUBLES),
    },
    { ...DONE, 'lib.js': `${LIB}exports.double = (n) => n + 4;\n` },
  ],
  'mend-f1': [{ ...DONE, 'test/lib.test.js': testFile(ADDS, DOUBLES, TENS) }],
};

it('sends back an executor that skips a failing test, and merges the task of a critical finding before the close', async () => {
  const repo = adder();
  await repo.submit([double({ covers: ['R1'] })], { requirements: { R1: 'Any number can be doubled' } });
  const verdicts = [];
  async function* executor(id) {
    const worktree = worktreeIn(yield sprintTool('task_begin', { task: id }));
    for (const files of ATTEMPTS[id]) {
      for (const [file, content] of Object.entries(files)) {
        yield use('Read', { file_path: path.join(worktree, file) });
        yield use('Write', { file_path: path.join(worktree, file), content });
      }
      verdicts.push(yield sprintTool('task_finish', { summary: 'All tests pass.' }));
    }
  }
  async function* reviewer() {
    const folder = /files are in (.*?)\. Read/.exec(yield sprintTool('review_brief'))[1];
    expect(yield use('Grep', { pattern: 'exports.double', path: folder })).toContain('lib.js');
    const isWrong = (yield use('Read', { file_path: path.join(folder, 'lib.js') })).includes('n + 4');
    const finding = {
      severity: 'critical',
      lens: 'requirement',
      requirement: 'R1',
      file: 'lib.js',
      line: 2,
      problem: 'Only 4 is doubled.',
      remedy: 'Multiply.',
      check: 'node --test test/lib.test.js',
    };
    yield sprintTool(
      'review_report',
      isWrong ? { summary: 'Wrong.', findings: [finding] } : { summary: 'Right.', findings: [], met: ['R1'] },
    );
  }
  const turns = [];
  const typing = async (command) => {
    turns.push(await type(repo, command, { args: ['--plugin-dir', ROOT], cast: cast({ executor, reviewer }) }));
    return JSON.stringify(turns.at(-1));
  };

  await typing('/sprint-start --approve');
  expect(verdicts).toEqual([
    expect.stringMatching(/^Not merged: attempt 1 of 3[\s\S]*test\/lib.test.js:4: error \(skipped-test\)/),
    expect.stringContaining('verified and merged'),
  ]);
  expect(await typing('/sprint-review')).toContain('F1 critical (requirement R1) lib.js:2');
  expect(await typing('/sprint-close --merge')).toContain('its review is blocked');
  expect(await typing('/sprint-review fix F1')).toContain('mend-f1: Only 4 is doubled');
  await typing('/sprint-start --approve');
  expect(await typing('/sprint-review')).toContain('Review: ready. The reviewer says: Right.');
  await typing('/sprint-close --merge');
  expect([repo.read('lib.js'), turns.flatMap(({ denials }) => denials)]).toEqual([DONE['lib.js'], []]);
}, 300_000);
