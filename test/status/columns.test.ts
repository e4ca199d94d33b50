import fc from 'fast-check';
import { expect, it } from 'vitest';
import { plain, widthOf, wrapped } from '../../engine/views/columns.ts';
import { STATES } from '../../engine/views/marks.ts';
import { rowsFor } from '../../engine/views/table.ts';

it('counts columns, not characters', () => {
  expect(['abc', '日本語', 'e\u0301', '🚀', '✓ ▶'].map(widthOf)).toEqual([3, 6, 1, 2, 3]);
});

it('keeps a command on one line and an address whole', () => {
  const url = `https://example.invalid/${'x'.repeat(30)}`;
  expect(wrapped(`Try it again with \`paceline task a retry\`, or see ${url} now`, 30)).toEqual([
    'Try it again with',
    '  `paceline task a retry`, or',
    '  see',
    `  ${url}`,
    '  now',
  ]);
});

it('fits any task in any width, with no control character', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab `日🚀\x1b\n\r\u202e\u0301'), maxLength: 200, size: 'max' });
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const task = fc.record({
    id: text.map((id) => id.slice(0, 64)),
    title: text,
    state: fc.constantFrom(...STATES),
    reason: maybe(text),
    action: maybe(text),
    needsPerson: fc.boolean(),
    clock: maybe(fc.record({ ms: fc.nat(1e9) })),
    calls: maybe(fc.nat(99)),
    budget: maybe(fc.constant(50)),
    dollars: maybe(fc.double({ min: 0, max: 999, noNaN: true })),
  });
  fc.assert(
    fc.property(fc.array(task, { minLength: 1, maxLength: 4 }), fc.integer({ min: 20, max: 120 }), (tasks, columns) => {
      for (const line of plain(tasks.flatMap(rowsFor(tasks, { columns }, 0))).split('\n')) {
        expect(widthOf(line), line).toBeLessThanOrEqual(columns);
        expect(line).not.toMatch(/[\p{Cc}\u202e]/u);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
