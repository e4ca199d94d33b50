// The fixtures are what each runner printed for two tests that pass, one that fails and one that is skipped.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { worsening } from '../../engine/verify/baseline.ts';
import { Tally } from '../../engine/verify/tally.ts';

const output = (name) =>
  fs.readFileSync(path.join(import.meta.dirname, '..', 'fixtures', 'runner-output', `${name}.txt`), 'utf8');

function counts(text, size = 7) {
  const tally = new Tally();
  const bytes = Buffer.from(text);
  for (let start = 0; start < bytes.length; start += size) tally.add(bytes.subarray(start, start + size));
  return tally.counts();
}

it.each('node nodespec vitest jest mocha tap tape pytest unittest go cargo'.split(' '))(
  'reads what %s ran and what failed, in any chunks, colours and line ends',
  (runner) => {
    const text = output(`${runner}-mixed`);
    expect(counts(text)).toEqual({
      ...(!/^(tap|unittest)/.test(runner) && { skipped: 1 }),
      ran: 3,
      failed: 1,
      failing: expect.arrayContaining([expect.stringMatching(/bad/i)]),
    });
    expect(counts(text.replace(/^(.+)$/gm, '\x1b[32m$1\x1b[0m\r'), 4096)).toEqual(counts(text));
  },
);

it.each(
  'node vitest vitestfiles jest jestfiles mocha tap pytest pytestskip unittest go golocal goskip gojson cargo'.split(
    ' ',
  ),
)('sees that no test ran in %s', (runner) =>
  expect(counts(output(`${runner}-none`))).toMatchObject({ ran: 0, idle: expect.any(String) }),
);

it('takes an empty package or target beside a full one for no idle run', () => {
  expect(counts(output('goquiet-pass'))).toEqual({ failed: 0, failing: [] });
  expect(counts(output('goquiet-mixed'))).toEqual({ failed: 1, failing: ['TestBad'] });
  expect([counts(output('cargo-pass')).ran, counts(output('cargo-pass')).idle]).toEqual([1, undefined]);
  expect(counts(output('jestfiles-none') + output('jest-mixed')).idle).toBeUndefined();
});

it('leaves any other command to its exit status', () => {
  expect(counts(`Copied 0 tests\n0 passed\n${'x'.repeat(3_000_000)}`, 65_536)).toEqual({ failed: 0, failing: [] });
});

it.each([
  [['a', 'b'], 2, 1, undefined],
  [['b'], 1, 1, undefined],
  [['b', 'c'], 2, 1, 'New since the accepted baseline: c.'],
  [['a', 'b'], 3, 1, '3 tests failed, and the accepted baseline has 2.'],
  [[], 0, 1, 'That is not how the accepted baseline failed.'],
  [['a'], 1, null, 'That is not how the accepted baseline failed.'],
])('against a baseline of a and b, judges %j (%i failed, status %s)', (failing, failed, status, expected) => {
  expect(worsening({ status: 1, failed: 2, failing: ['a', 'b'] }, { status, failed, failing })).toBe(expected);
});
