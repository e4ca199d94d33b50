import { expect, it } from 'vitest';
import { healthOf } from '../../engine/live/health.ts';

const NOW = 100 * 60_000;
const ago = (minutes) => NOW - minutes * 60_000;
const calm = { repeats: 1, failures: 1, undone: 1, idleCalls: 9, denials: 1, progressAt: ago(14) };
const watched = (vitals, rest) => ({ at: ago(2), calls: 39, vitals: { ...calm, ...vitals }, ...rest });

it.each([
  [watched(), 'good', '39 calls'],
  [watched({ repeats: 2 }), 'wary', 'the same error 2 times'],
  [watched({ repeats: 3 }), 'stuck', 'the same error 3 times'],
  [watched({ failures: 5 }), 'stuck', 'failed the same way 5 times'],
  [watched({ undone: 2 }), 'wary', 'undoing'],
  [watched({ denials: 2 }), 'wary', 'denied 2 calls'],
  [watched({ repeats: 2, idleCalls: 20 }), 'stuck', '20 calls with no new change'],
  [watched({ progressAt: ago(30) }), 'stuck', 'no change for 30 minutes'],
  [watched({}, { at: ago(3) }), 'wary', 'no tool call for 3 minutes'],
  [watched({}, { calls: 50 }), 'wary', '50 of its 50'],
  [{ at: ago(4) }, 'good', 'active'],
  [{ at: ago(15) }, 'stuck', 'silent for 15 minutes'],
  [undefined, 'wary', 'silent for 6 minutes'],
])('%j is %s', (pulse, level, reason) => {
  expect(healthOf(pulse, 'S', ago(6), NOW)).toEqual({ level, reason: expect.stringContaining(reason) });
});
