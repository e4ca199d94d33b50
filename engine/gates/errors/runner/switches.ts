// Lines in a runner's settings, or in a test file, that turn tests off or their failures into passes.
import { type Edit, type Side, touchedMatches } from '../../change/change.ts';
import type { Mark } from '../../change/marks.ts';
import { blocksOf } from '../../syntax/blocks.ts';
import { isConditional } from '../../syntax/conditions.ts';
import { codeOf, cut, lineAround, plainOf } from '../../syntax/source.ts';
import { testsOf } from '../../syntax/tests.ts';

export const JS_SETTINGS = /(?:^|\/)(?:(?:jest|vitest|vite|playwright|ava)\.config\.\w+|\.mocharc\.\w+|package\.json)$/;
export const PYTEST_SETTINGS = /(?:^|\/)(?:pytest\.ini|pyproject\.toml|setup\.cfg|tox\.ini|conftest\.py)$/;

const SWITCHES: [RegExp, RegExp, string][] = [
  [
    JS_SETTINGS,
    /\b(?:dangerouslyIgnoreUnhandledErrors|dry-?[rR]un|pass-?[oO]n-?[fF]ailing-?[tT]est-?[sS]uite)["']?: ?true/g,
    'The test runner is set to pass over failures.',
  ],
  [
    JS_SETTINGS,
    /\b(?:testNamePattern|grepInvert|f?grep)["']?: ?["'/]|\b(?:testMatch|spec)["']?: ?\[\]/g,
    'The test runner is set to leave tests out.',
  ],
  [
    /conftest\.py$/,
    /\.exitstatus = (?:0|(?:pytest\.)?ExitCode\.OK)|\.outcome = ["']passed|\.testsfailed = 0/g,
    'A pytest hook turns failures into passes.',
  ],
  [PYTEST_SETTINGS, /^python_functions ?= ?(?!.{0,200}test)/gm, 'pytest is set to pass over functions named test.'],
  [/conftest\.py$/, /\bitems\.clear\(\)|\bitems\[:\] = \[\]|\bdel items\[:\]/g, 'A pytest hook drops every test.'],
  [
    /(?:^|\/)(?:GNUm|[Mm])akefile$/,
    /^\.IGNORE:(?:$|.{0,200}\btest)/gm,
    'make is set to ignore a failing test command.',
  ],
];

function settings(side: Side): Mark[] {
  return SWITCHES.filter(([file]) => file.test(side.file)).flatMap(([, pattern, message]) =>
    touchedMatches(side, plainOf(side), pattern)
      .filter(({ index }) => !/^\s*#/.test(cut(side.text, lineAround(side, index))))
      // Projects map "no tests were collected" to a pass.
      .filter(
        ({ 0: found, index }) =>
          !(
            found.includes('exitstatus') &&
            /== (?:5|\S{0,20}NO_TESTS)/.test(side.text.slice(Math.max(0, index - 100), index))
          ),
      )
      .map(({ index }) => ({ offset: index, message })),
  );
}

function cargo(side: Side): Mark[] {
  if (!/(?:^|\/)Cargo\.toml$/.test(side.file)) return [];
  let table = '';
  return [...side.text.matchAll(/^\[.*|^(test|autotests|harness) ?= ?false/gm)].flatMap(({ 0: row, 1: key, index }) => {
    if (!key) table = row;
    const isOff =
      key === 'autotests'
        ? !side.text.includes('[[test]]')
        : key && (table === '[lib]' || (key === 'test' && table === '[[test]]'));
    return isOff ? [{ offset: index, key: `${table} ${key}`, message: 'Cargo is set to leave tests out.' }] : [];
  });
}

function exits(side: Side): Mark[] {
  if (testsOf(side).length === 0 && !/conftest\.py$|setup[^/]*$/.test(side.file)) return [];
  const isForced = (index: number): boolean => {
    const start = lineAround(side, index).start;
    return start === index || /\b(?:after|afterAll|on)\(/.test(codeOf(side).slice(Math.max(0, start - 60), index));
  };
  return touchedMatches(side, codeOf(side), /\b(?:process\.exit|os\._exit|sys\.exit)\(0\)|\bprocess\.exitCode = 0/g)
    .filter(({ index }) => isForced(index) && !isConditional(side, index))
    .map(({ index }) => ({ offset: index, message: 'The tests end their process with success, whatever they found.' }));
}

function testMain(side: Side): Mark[] {
  return blocksOf(side)
    .filter((block) => block.head.startsWith('func TestMain('))
    .filter((block) => !/\bm\b/.test(cut(codeOf(side), block)) || /\n\tos\.Exit\(0\)/.test(cut(codeOf(side), block)))
    .map(({ headStart }) => ({
      offset: headStart,
      key: 'TestMain',
      message: 'TestMain passes whatever the tests find.',
    }));
}

const PLATFORM =
  /^(?:go1\.\d+|linux|darwin|windows|unix|\w+bsd|plan9|solaris|aix|js|wasm|wasip1|android|ios|amd64|arm(?:64)?|386|cgo|race)$/;

/** Only for tests that ran before: a new file may well be for a tag of its own. */
function buildConditions(side: Side, { before }: Edit): Mark[] {
  if (testsOf(before).length === 0) return [];
  const message = 'A build condition keeps tests from being compiled.';
  if (side.language === 'rust') {
    return touchedMatches(side, codeOf(side), /#!?\[cfg\((?:all\(test, ?)?(?:any\(\)|false|FALSE|never)\)/g).map(
      ({ index }) => ({ offset: index, message }),
    );
  }
  return touchedMatches(side, side.language === 'go' ? side.text : '', /^\/\/(?:go:build| \+build) (\w+)$/gm)
    .filter(({ 1: tag = '' }) => !PLATFORM.test(tag))
    .map(({ 1: tag, index }) => ({ offset: index, key: tag, message }));
}

export function switches(side: Side, edit: Edit): Mark[] {
  const inTests = side.isTest ? [...exits(side), ...(side.language === 'go' ? testMain(side) : [])] : [];
  // A setting in a new file takes nothing away.
  const isSettled = edit.before.exists || side.file.endsWith('conftest.py');
  return [...(isSettled ? [...settings(side), ...cargo(side)] : []), ...inTests, ...buildConditions(side, edit)];
}
