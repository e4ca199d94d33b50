import assert from 'node:assert';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { Checkpoints } from '../../engine/journal/checkpoints.ts';
import { CHECKPOINT_BYTES, Journal } from '../../engine/journal/journal.ts';
import { LEDGER } from '../../engine/money/ledger.ts';
import { PLANNINGS } from '../../engine/planning/state.ts';
import { SPRINTS } from '../../engine/sprint/fold.ts';
import { Sprints } from '../../engine/sprint/sprints.ts';
import { entriesOf, repeated } from '../support/history.ts';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'checkpoints-'));
afterAll(() => fs.rmSync(dir, { recursive: true }));

const FOLDS = { sprints: SPRINTS, plannings: PLANNINGS, ledger: LEDGER };
const real = entriesOf(path.join(import.meta.dirname, '..', 'fixtures', 'format-1-reviewed', 'journal.jsonl'));
const HISTORY = Buffer.from(repeated(real, 64));
const line = (entry) => `${JSON.stringify({ at: '2026-01-01T00:00:00Z', sprint: 0, events: [], ...entry })}\n`;
const cacheOf = (file, name = '') => path.join(path.dirname(file), 'cache', name);

function journalOf(bytes) {
  const file = path.join(fs.mkdtempSync(path.join(dir, 'j-')), 'journal.jsonl');
  fs.writeFileSync(file, bytes);
  return file;
}

/** What a new process makes of the file. */
function fold(file, checkpoints) {
  return Object.entries(FOLDS).map(([name, each]) => {
    try {
      const state = new Journal(file, each, checkpoints && { checkpoints, name }).read();
      return state instanceof Sprints ? [state.unsettled(), state.latest(), state.values()] : state;
    } catch (error) {
      return error.message;
    }
  });
}

function edit(file, change) {
  if (fs.existsSync(file)) fs.writeFileSync(file, change(fs.readFileSync(file)));
}
const flip = (place) => (bytes) => {
  bytes[place % bytes.length] ^= 1;
  return bytes;
};
const cut = (place) => (bytes) => bytes.subarray(0, place % (bytes.length + 1));
const anyCache = (file, place) => cacheOf(file, Object.keys(FOLDS)[place % 3]);

const MISHAPS = {
  grows: (file, place) =>
    edit(file, (bytes) => Buffer.concat([bytes, HISTORY.subarray(bytes.length, bytes.length + (place % 300_000))])),
  'hears of an old sprint': (file, place) =>
    edit(file, (bytes) =>
      Buffer.concat([
        bytes.subarray(0, bytes.lastIndexOf('\n') + 1),
        Buffer.from(line({ sprint: 1 + (place % 10), events: [{ type: 'forced', by: 'me', command: 'close' }] })),
      ]),
    ),
  'is cut': (file, place) => edit(file, cut(place)),
  'has a byte changed': (file, place) => edit(file, flip(place)),
  'is restored': (file) => fs.writeFileSync(file, HISTORY),
  'has a checkpoint torn': (file, place) => edit(anyCache(file, place), cut(place)),
  'has a checkpoint changed': (file, place) => edit(anyCache(file, place), flip(place)),
  'loses a checkpoint': (file, place) => fs.rmSync(anyCache(file, place), { force: true }),
};

it('gives what a full fold gives, whatever befalls the journal and its checkpoints', () => {
  const place = fc.noBias(fc.nat());
  const mishaps = fc.array(fc.tuple(fc.constantFrom(...Object.keys(MISHAPS)), place), { minLength: 2, maxLength: 4 });
  const property = fc.property(place, mishaps, (start, steps) => {
    const file = journalOf(HISTORY.subarray(0, CHECKPOINT_BYTES + (start % 250_000)));
    fold(file, new Checkpoints(file, '1'));
    expect(fs.readdirSync(cacheOf(file))).toHaveLength(3);
    for (const [mishap, at] of steps) {
      MISHAPS[mishap](file, at);
      assert.deepStrictEqual(fold(file, new Checkpoints(file, '1')), fold(file));
    }
  });
  fc.assert(property, { seed: 11, numRuns: 25 });
});

it('folds only the new lines, unless another version wrote the checkpoint', () => {
  const file = journalOf(HISTORY);
  const linesFolded = (version) => {
    let count = 0;
    const cache = { checkpoints: new Checkpoints(file, version), name: 'count' };
    new Journal(file, { initial: () => ({}), apply: () => count++ }, cache).read();
    return count;
  };
  expect(linesFolded('1')).toBe(real.length * 64);
  fs.appendFileSync(file, line({}));
  expect(linesFolded('1')).toBe(1);
  expect(linesFolded('2')).toBe(real.length * 64 + 1);
});

it('reads on where no checkpoint can be written', () => {
  const file = journalOf(HISTORY);
  fs.writeFileSync(cacheOf(file), '');
  expect(fold(file, new Checkpoints(file, '1'))).toEqual(fold(file));
});

it('still sees to an ended sprint, reports on it, and refuses damage that a checkpoint covers', async () => {
  const repo = makeRepo();
  await repo.submit([task('a')]);
  await repo.ok('close', '--abandon');
  const padding = line({ note: ' '.repeat(CHECKPOINT_BYTES) });
  const queued = line({ sprint: 1, events: [{ type: 'forced', by: 'me', command: 'close' }] });
  const text = repeated(entriesOf(repo.journal), 3) + queued + padding;
  fs.writeFileSync(repo.journal, text);
  await repo.ok('status', '--line');
  expect(fs.existsSync(cacheOf(repo.journal, 'sprints'))).toBe(true);
  expect((await repo.status()).queued).toBe(1);
  expect((await repo.status()).queued).toBe(0);
  expect(await repo.ok('report', '2')).toContain('Sprint 2');

  for (const [from, to, refusal] of [
    ['"format":1', '"format":2', 'newer Paceline'],
    ['{"at"', '["at"', 'damaged at line 2'],
  ]) {
    fs.writeFileSync(repo.journal, text.replace(from, to));
    expect(await repo.refused('status')).toContain(refusal);
    expect(repo.read(repo.journal)).toBe(text.replace(from, to));
  }
});
