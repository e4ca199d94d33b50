import { monitorEventLoopDelay } from 'node:perf_hooks';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runGates } from '../../engine/gates/run.ts';
import { Sandbox } from '../../scripts/host/sandbox.ts';
import { GO, GO_TEST, JS, JS_TEST, PROJECT, PY, PY_TEST, RUST, TS, TS_TEST } from '../gates/project.ts';
import { commitAll, repositoryAt } from '../gates/trees.ts';
import { median, show, timed } from './timing.ts';

const ROUNDS = 5;
const CODE = [JS, JS_TEST, TS, TS_TEST, PY, PY_TEST, GO, GO_TEST, RUST];

const sandbox = new Sandbox();
beforeAll(() => void sandbox.git('init', '--quiet'));
afterAll(() => sandbox.remove());

/** The project's code, each file `copies` times over and with names of its own, in as many folders as make `lines`. */
function code(lines, copies) {
  const files = {};
  for (let [count, n] = [0, 0]; count < lines; n++) {
    const file = CODE[n % CODE.length];
    const copy = (_, k) =>
      PROJECT[file].replace(/total|discount|slug|tax|label|Left|Name|double|initial|adds|halves|joins/g, `$&${n}x${k}`);
    const rows = Array.from({ length: copies }, copy)
      .join('')
      .split('\n')
      .slice(0, lines - count + 1);
    files[`part${n}/${file}`] = rows.join('\n');
    count += rows.length - 1;
  }
  return files;
}

const mapped = (files, change) => Object.fromEntries(Object.entries(files).map(change));
const edited = (text, every) =>
  text
    .split('\n')
    .map((row, n) => (n % every === 0 ? `${row.replace(/\d+/, '7$&')} ` : row))
    .join('\n');

/** Each makes the two versions of a diff of about `lines` added and removed lines. */
const SHAPES = {
  'new files of 100 lines': (lines) => [{}, code(lines, 8)],
  'new files of 10 lines': (lines) => [{}, code(lines, 1)],
  'files deleted': (lines) => [code(lines, 8), {}],
  'every tenth line edited': (lines) => {
    const files = code(lines * 5, 20);
    return [files, mapped(files, ([file, text]) => [file, edited(text, 10)])];
  },
  'files renamed and edited': (lines) => {
    const files = code(lines * 5, 20);
    return [files, mapped(files, ([file, text]) => [`moved/${file}`, edited(text, 10)])];
  },
};

async function measure(versions, rounds) {
  const commits = commitAll(sandbox.repo, versions);
  const stalls = monitorEventLoopDelay({ resolution: 1 });
  const times = [];
  stalls.enable();
  for (let round = 0; round < rounds; round++)
    times.push(await timed(() => runGates(repositoryAt(sandbox.repo), ...commits)));
  stalls.disable();
  return { time: Math.round(median(times)), stall: Math.round(stalls.max / 1e6) };
}

it('takes under a second on 5,000 lines, and about ten times that on 50,000', async () => {
  const rows = {};
  for (const [name, shape] of Object.entries(SHAPES)) {
    const [few, many] = [await measure(shape(5000), ROUNDS), await measure(shape(50_000), ROUNDS)];
    rows[name] = {
      5000: few.time,
      50000: many.time,
      ratio: Number((many.time / few.time).toFixed(1)),
      'longest stall': Math.max(few.stall, many.stall),
    };
  }
  show(`All gates: medians of ${ROUNDS}, in ms`, rows);
  for (const row of Object.values(rows)) expect([row[5000] < 1000, row.ratio < 15]).toEqual([true, true]);
}, 600_000);

/** Text that makes a careless pattern or walk quadratic, and the files in which each piece is repeated. */
const PIECES = [
  ...[' ', '\n', 'a', '(', '{', '"', "'", '`${', '/*', '=/[', '\\', '<img ', '<!--', '<button>', 'password=', '://a:'],
  ...[
    'expect(',
    'expect(a).toBe(1);',
    "it.skip('a',()=>{});",
    "it('a',()=>{",
    'if(a==3)return 4;',
    'return;',
    'assert a\n',
    '.should',
  ],
  ...[
    'def test_a():\n pass\n',
    '#[test]\nfn a(){todo!()}',
    '// TODO: implement\n',
    'throw new Error("todo");',
    'console.log(1);',
  ],
  ...[
    'insert into a ',
    'drop table a;',
    'alter table a modify b int;',
    'exclude:[',
    'test:\n\ta\n',
    '](a',
    'npm run a ',
  ],
];
const FILES = [
  'a.jsx',
  'a.test.js',
  'a.py',
  'test_a.py',
  'a_test.go',
  'a.rs',
  'migrations/1.sql',
  'migrations/1.js',
  'README.md',
  'a.html',
  'vitest.config.js',
  'pytest.ini',
  'Makefile',
];

it('stays linear on huge lines and on text that is made to be slow', async () => {
  const rows = [];
  for (const piece of PIECES) {
    const versions = (size) => {
      const text = piece.repeat(size / piece.length);
      const closed = text + (piece.endsWith('(') ? ')' : piece.endsWith('{') ? '})' : '').repeat(size / piece.length);
      return [`${closed}x`, `y\n${closed.replaceAll('1', '2')}`].map((content) =>
        Object.fromEntries(FILES.map((file) => [file, content])),
      );
    };
    const [small, large] = [await measure(versions(20_000), 1), await measure(versions(200_000), 1)];
    rows.push({
      piece,
      '20 kB': small.time,
      '200 kB': large.time,
      ratio: Number((large.time / small.time).toFixed(1)),
      'longest stall': large.stall,
    });
  }
  show(
    `The slowest of ${PIECES.length} pieces, each repeated through ${FILES.length} files, in ms`,
    rows.toSorted((a, b) => b['200 kB'] - a['200 kB']).slice(0, 8),
  );
  expect(rows.filter(({ ratio }) => ratio > 25)).toEqual([]);
}, 900_000);
