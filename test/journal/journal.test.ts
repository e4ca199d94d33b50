import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { Journal } from '../../engine/journal/journal.ts';

const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'journal-'));
afterAll(() => fs.rmSync(dir, { recursive: true }));

const writer = path.join(dir, 'writer.cjs');
buildSync({
  entryPoints: [path.join(import.meta.dirname, 'writer.ts')],
  outfile: writer,
  bundle: true,
  platform: 'node',
});

const newFile = () => path.join(fs.mkdtempSync(path.join(dir, 'j-')), 'journal.jsonl');
const open = (file) => new Journal(file, { initial: () => [], apply: (state, entry) => state.push(entry) });
const range = (length) => Array.from({ length }, (_, n) => n);
const write = (file, count) =>
  once(spawn(process.execPath, [writer, file, String(count)], { stdio: 'inherit' }), 'close');
const entries = fc.array(
  fc.record({ text: fc.string({ unit: 'binary' }), more: fc.constantFrom('', '\n', '\r\n', 'é') }),
  { minLength: 1, maxLength: 5 },
);

it('keeps every whole entry after a cut at any byte, and goes on from there', async () => {
  const property = fc.asyncProperty(entries, fc.nat(), async (written, place) => {
    const file = newFile();
    const ends = [];
    for (const entry of written) {
      await open(file).append(() => entry);
      ends.push(fs.statSync(file).size);
    }
    const cut = place % (ends.at(-1) + 1);
    fs.truncateSync(file, cut);
    const whole = written.filter((_, index) => ends[index] <= cut);
    const reader = open(file);
    expect(reader.read()).toEqual(whole);
    await open(file).append(() => 'next');
    expect(reader.read()).toEqual([...whole, 'next']);
    expect(open(file).read()).toEqual([...whole, 'next']);
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});

it('gives handles that take turns one history', async () => {
  const property = fc.asyncProperty(fc.array(fc.nat(2), { maxLength: 12 }), async (turns) => {
    const file = newFile();
    const handles = range(3).map(() => open(file));
    await Promise.all(turns.map((turn) => handles[turn].append((state) => state.length)));
    for (const handle of handles) expect(handle.read()).toEqual(range(turns.length));
  });
  await fc.assert(property, { seed: 4, numRuns: 40 });
});

it("lets one process write at a time, also while all race to break a killed one's lock", async () => {
  const file = newFile();
  const holder = spawn(process.execPath, [writer, file, 'hold']);
  await once(holder.stdout, 'data');
  const writers = range(6).map(() => write(file, 30));
  const locks = path.join(path.dirname(file), 'locks');
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(fs.existsSync(file)).toBe(false);
  holder.kill('SIGKILL');
  await Promise.all(writers);
  expect(open(file).read()).toEqual(range(180));
  expect(fs.readdirSync(locks)).toEqual([]);
});

it.each([
  ['{"paceline":"journal","format":2}\n1\n', 'newer Paceline'],
  ['{"paceline":"journal","format":1}\n1\n{oops\n2\n', 'damaged at line 3'],
  ['null\n', 'damaged at line 1'],
])('refuses %j, and leaves it untouched', async (content, message) => {
  const file = newFile();
  fs.writeFileSync(file, content);
  await expect(open(file).append(() => 3)).rejects.toThrow(message);
  expect(fs.readFileSync(file, 'utf8')).toBe(content);
});
