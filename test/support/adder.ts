import { task } from './plans.ts';
import { makeRepo } from './repo.ts';

export const testFile = (...tests) =>
  `const { test } = require('node:test');\nconst assert = require('node:assert');\nconst lib = require('../lib.js');\n${tests.join('\n')}\n`;

export const ADDS = "test('adds', () => assert.equal(lib.add(2, 3), 5));";
export const DOUBLES = "test('doubles', () => assert.equal(lib.double(4), 8));";
export const LIB = 'exports.add = (a, b) => a + b;\n';
export const DONE = { 'lib.js': `${LIB}exports.double = (n) => n * 2;\n`, 'test/lib.test.js': testFile(ADDS, DOUBLES) };

export const double = (fields = {}) =>
  task('double', { files: ['lib.js', 'test/**'], check: 'node --test test/lib.test.js', ...fields });

/** A small library with real tests. */
export const adder = (config = {}, files = {}) =>
  makeRepo({
    config: { ...config, verify: { test: 'node --test', ...config.verify } },
    files: { 'lib.js': LIB, 'test/lib.test.js': testFile(ADDS), ...files },
  });

/** An agent command that writes the nth set of files at its nth run, and keeps its brief as $OUT/brief. */
export function writing(repo, ...attempts) {
  for (const [index, files] of attempts.entries())
    repo.write(Object.fromEntries(Object.entries(files).map(([file, text]) => [`../out/${index + 1}/${file}`, text])));
  repo.write({ '../out/runs': '' });
  return 'cat > "$OUT/brief"; echo >> "$OUT/runs"; cp -R "$OUT/$(($(wc -l < "$OUT/runs")))/." .';
}
