import fc from 'fast-check';
import picomatch from 'picomatch';
import { expect, it } from 'vitest';
import { normalizePattern, Scope } from '../../engine/plan/scope.ts';

const scope = (pattern) => new Scope([normalizePattern(pattern)]);

it.each([
  ['src/a.js', 'src/a.js', true],
  ['src/a.js', 'src/a.jsx', false],
  ['src/a.js', 'src/A.js', false],
  ['src', 'src/deep/a.js', true],
  ['src', 'src2/a.js', false],
  ['v1.2/', 'v1.2/a.js', true],
  ['src/*', 'src/deep/a.js', false],
  ['src/**', 'src/.env', true],
  ['**/*.js', 'a.js', true],
  ['src/*.{js,ts}', 'src/a.ts', true],
  ['app/(shop)/[id]/page.tsx', 'app/(shop)/[id]/page.tsx', true],
  ['app/[id]/page.tsx', 'app/i/page.tsx', false],
  ['caf\u00e9.txt', 'cafe\u0301.txt', true],
  ['a.txt', '*.txt', false],
  ['*a*a*a*a*a*a*a*a*a*a*a*a*b', 'a'.repeat(200), false],
])('%s contains %s: %s', (pattern, file, expected) => {
  expect(scope(pattern).contains(file)).toBe(expected);
});

it.each([
  ['src/**', 'src/not/there/yet.js', true],
  ['src/a*.js', 'src/*b.js', true],
  ['**/*.test.js', 'src/**', true],
  ['src/*/index.js', 'src/api/*.js', true],
  ['README.md', 'readme.md', true],
  ['src', 'src/a.js', true],
  ['src/*.js', 'src/*.ts', false],
  ['src/a*.js', 'src/b*.js', false],
  ['src/*.js', 'src/deep/*.js', false],
  ['README.md', '**/*.js', false],
  ['{a,b}/**', '{c,d}/**', false],
])('%s overlaps %s: %s', (a, b, expected) => {
  expect([scope(a).overlaps(scope(b)), scope(b).overlaps(scope(a))]).toEqual([expected, expected]);
});

const joined = (folders, files) =>
  fc
    .tuple(fc.array(fc.constantFrom(...folders), { maxLength: 3 }), fc.constantFrom(...files))
    .map((parts) => parts.flat().join('/'));
const patterns = joined(['a', 'b', '*', '**', 'a*', '?', '{a,b}'], ['a.x', '*.x', '*', 'a*', '*b.y', '?.y']);
const paths = joined(['a', 'b', 'ab'], ['a.x', 'b.x', 'ab.y', 'b.y']);

it('matches as picomatch does', () => {
  const agrees = (pattern, file) => scope(pattern).contains(file) === picomatch.isMatch(file, pattern, { dot: true });
  fc.assert(fc.property(patterns, paths, agrees), { seed: 1, numRuns: 3000 });
});

it('finds an overlap wherever a file is in both scopes', () => {
  const sound = (a, b, files) =>
    !files.some((file) => scope(a).contains(file) && scope(b).contains(file)) || scope(a).overlaps(scope(b));
  fc.assert(fc.property(patterns, patterns, fc.array(paths, { minLength: 20 }), sound), { seed: 2, numRuns: 1000 });
});
