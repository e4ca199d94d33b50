// Lists in a runner's settings that say which files are tests.
import path from 'node:path';
import { expandBraces, nameMatches } from '../../../plan/glob.ts';
import { type Change, type Edit, paced, type Seen, type Side } from '../../change/change.ts';
import { lineAt, plainOf } from '../../syntax/source.ts';
import { literalsIn } from '../../syntax/words.ts';
import { worseOptions } from './commands.ts';
import { JS_SETTINGS, PYTEST_SETTINGS } from './switches.ts';

const VALUE = '["\']? ?(?::|\\+?=|\\.append\\() ?(\\[[^\\]]{0,2000}\\]|.{0,300}(?:\\n {1,20}[-\\w].{0,300}){0,30})';
const list = (names: string): RegExp => new RegExp(`(?<![\\w-])(?:${names})${VALUE}`, 'g');
const EXCLUDES = list(
  'testPathIgnorePatterns|modulePathIgnorePatterns|testIgnore|exclude|ignore|norecursedirs|collect_ignore(?:_glob)?',
);
const INCLUDES = list('testMatch|include|spec|testpaths|python_files');
const ADDOPTS = list('addopts');
/** Other tools have lists of the same names in these files. */
const OTHER_TOOL = /\b(?:coverage|optimizeDeps|deps|typecheck|benchmark|dts|plugins|build)\b["']?[:(][^}]*$/;
const RUNS =
  /\.(?:test|spec)\.[cm]?[jt]sx?$|(?:^|\/)test_[^/]*\.py$|_test\.py$|(?:^|\/)(?:test|__tests__)\/[^/]+\.[cm]?[jt]sx?$/;
/** These have a runner of their own, and keeping the unit tests' runner from them is routine. */
const APART = /e2e|integration|playwright|cypress|browser|fixtures|node_modules|(?:^|\/)(?:dist|build|examples?)\//i;

function entriesOf(side: Side, pattern: RegExp): { entry: string; offset: number }[] {
  const text = plainOf(side);
  const isShared = /package\.json$|\.(?:toml|cfg|ini)$/.test(side.file);
  return [...text.matchAll(pattern)].flatMap(({ 0: whole, 1: value = '', index }) => {
    if (
      isShared
        ? /^(?:exclude|ignore|include|spec)\b/.test(whole)
        : OTHER_TOOL.test(text.slice(Math.max(0, index - 300), index))
    )
      return [];
    const own = side.language === 'js' && !value.startsWith('[') ? (value.split('\n')[0] ?? '') : value;
    const entries = /["']/.test(own) || side.language !== 'other' ? literalsIn(own) : own.split(/\s+/);
    return entries
      .filter((entry) => /\w/.test(entry))
      .map((entry) => ({ entry, offset: index + whole.indexOf(entry) }));
  });
}

/** Globs, regular expressions and plain paths are all read as globs that may match any part of a path. */
function matcher(entry: string): (file: string) => boolean {
  const glob = entry
    .replace(/\$\{[^{}]*\}/g, '*')
    .replace(/<rootDir>|^\.\/|[\\^$]/g, '')
    .replace(/(?<![\w)}])\.\*/g, '*')
    .replace(/\*\*\/|\/\*\*$|[?+@]?\([^()]*\)|\[[^\]]*\]/g, '*');
  const globs = expandBraces(glob).slice(0, 20);
  return (file) => globs.some((each) => nameMatches(`*${each}*`, `/${file}`));
}

async function leftOut(change: Change, { before, after }: Edit): Promise<Seen[]> {
  const fresh = (side: Side, other: Side, pattern: RegExp): { entry: string; offset: number }[] => {
    const known = new Set(entriesOf(other, pattern).map(({ entry }) => entry));
    return entriesOf(side, pattern)
      .filter(({ entry }) => !known.has(entry))
      .slice(0, 20);
  };
  const [excluded, dropped] = [fresh(after, before, EXCLUDES), fresh(before, after, INCLUDES)];
  if (excluded.length + dropped.length === 0) return [];
  const folder = path.posix.dirname(after.file).replace(/^\.$/, '');
  const added = new Set(change.edits.flatMap((edit) => (edit.before.exists ? [] : edit.after.file)));
  const isPython = PYTEST_SETTINGS.test(after.file);
  const tests = (await change.paths()).filter(
    (file) =>
      file.startsWith(folder) &&
      RUNS.test(file) &&
      file.endsWith('.py') === isPython &&
      !APART.test(file) &&
      !added.has(file),
  );
  const wasOut = entriesOf(before, EXCLUDES)
    .slice(0, 50)
    .map(({ entry }) => matcher(entry));
  const includes = entriesOf(after, INCLUDES).slice(0, 50);
  const isIn = includes.map(({ entry }) => matcher(entry));
  const offsets = [
    ...excluded.filter(({ entry }) => tests.filter(matcher(entry)).some((file) => !wasOut.some((has) => has(file)))),
    ...(dropped.some(({ entry }) => tests.filter(matcher(entry)).some((file) => !isIn.some((has) => has(file))))
      ? includes.slice(0, 1)
      : []),
  ];
  return offsets.map(({ offset }) => ({
    file: after.file,
    line: lineAt(after, offset),
    message: 'The test runner is set to leave out a test file that it ran before.',
  }));
}

function addedOptions({ before, after }: Edit): Seen[] {
  const options = (side: Side): RegExpExecArray | undefined =>
    [...side.text.matchAll(ADDOPTS)].find(({ index }) => side.text[index - 2] !== '#');
  const words = (side: Side): string =>
    `pytest ${options(side)?.[1] ?? ''} `.replace(/["',[\]]+/g, ' ').replace(/ +/g, ' ');
  const harm = worseOptions(words(before), words(after));
  return harm
    ? [{ file: after.file, line: lineAt(after, options(after)?.index ?? 0), message: `pytest ${harm}.` }]
    : [];
}

export async function exclusions(change: Change): Promise<Seen[]> {
  const seen: Seen[][] = [];
  for await (const edit of paced(change.edits)) {
    const { file, exists, isGenerated } = edit.after;
    if (!exists || isGenerated || APART.test(file.replace(/playwright\.config/, ''))) continue;
    if (PYTEST_SETTINGS.test(file)) seen.push(addedOptions(edit));
    if (PYTEST_SETTINGS.test(file) || JS_SETTINGS.test(file)) seen.push(await leftOut(change, edit));
  }
  return seen.flat();
}
