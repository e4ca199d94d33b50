import path from 'node:path';
import { type Change, type Gate, paced, type Seen, type Side } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { codeOf, lineAt, plainOf, regions, spanAt } from '../syntax/source.ts';
import { typingsOf } from './migration/columns.ts';
import { isDown, isMigration } from './migration/direction.ts';
import { type ColumnType, isNarrower } from './migration/types.ts';

const NAME = '(?:["`]?\\w{1,64}["`]?\\.)?["`]?(\\w{1,64})["`]?';
const sql = (pattern: string): RegExp => new RegExp(pattern.replaceAll(' ', '\\s{1,40}'), 'gi');

const SQL: [string, RegExp][] = [
  ['drops a table', sql(`\\bdrop table (?:if exists )?${NAME}`)],
  ['drops a database or schema', sql('\\bdrop (?:database|schema) ')],
  ['drops a column', sql(`\\bdrop column (?:if exists )?${NAME}`)],
  [
    'drops a column',
    sql('\\balter table \\S{1,130} drop (?!column|constraint|index|key|primary|foreign|check|partition)'),
  ],
  ['empties a table', sql(`\\btruncate (?:table |only )?${NAME}(?=\\s{0,40}(?:[;,"'\`]|$|cascade|restart))`)],
  [
    'deletes every row of a table',
    sql(`\\bdelete from ${NAME}(?: where (?:true|1 ?= ?1|1=1))?(?=\\s{0,40}(?:;|["'\`]{1,3}\\s{0,40}[,)]|$))`),
  ],
];
const CALLS: [string, RegExp][] = [
  [
    'drops a table',
    /\.(?:dropTable(?:IfExists)?|drop_table|DropTable|DeleteModel|dropCollection|dropDatabase)\((?:['"](\w+))?/g,
  ],
  ['drops a column', /\.(?:dropColumns?|removeColumn|drop_column|DropColumn|RemoveField)\(/g],
  [
    'deletes every row of a table',
    /\.truncate\(\)|\bknex\([^()]{1,80}\)\.del(?:ete)?\(\)|\.objects\.all\(\)\.delete\(\)|\.deleteMany\((?:\{\})?\)/g,
  ],
];
const MADE = sql(`\\bcreate (?:temp(?:orary)? )?table (?:if not exists )?${NAME}`);
const COPIED = sql(`\\binsert into [^;]{1,2000}?\\bfrom ${NAME}`);
const RENAMED = sql(`\\brename to ${NAME}`);

/** Tables whose rows are safe: made by this migration, or copied and put back, as SQLite changes a column. */
function scratchTables(text: string): (table: string, offset: number) => boolean {
  const firstPlaces = (pattern: RegExp): Map<string, number> =>
    new Map([...text.matchAll(pattern)].reverse().map(({ 1: name = '', index }) => [name.toLowerCase(), index]));
  const [made, copied, renamed] = [firstPlaces(MADE), firstPlaces(COPIED), firstPlaces(RENAMED)];
  return (table, offset) =>
    (made.get(table) ?? offset) < offset ||
    ((copied.get(table) ?? offset) < offset && (renamed.has(table) || made.has(table)));
}

function destructions(side: Side): Mark[] {
  if (!isMigration(side)) return [];
  const isSql = side.language === 'sql';
  const isScratch = scratchTables(plainOf(side));
  const isQuoted = (offset: number): boolean => spanAt(regions(side).strings, offset) !== undefined;
  const marks = (forms: [string, RegExp][], inString: boolean): Mark[] =>
    forms.flatMap(([deed, pattern]) =>
      [...(isSql ? codeOf(side) : plainOf(side)).matchAll(pattern)]
        .filter(
          ({ 1: table = '', index }) =>
            isQuoted(index) === inString && !isDown(side, index) && !isScratch(table.toLowerCase(), index),
        )
        .map(({ index }) => ({ offset: index, isExact: true, message: `The migration ${deed}.` })),
    );
  return isSql ? marks(SQL, false) : [...marks(SQL, true), ...marks(CALLS, false)];
}

/** Prisma and Diesel give each migration a folder of its own. */
const folderOf = (file: string): string =>
  /^.*(?:migrations?|migrate)\//i.exec(file)?.[0] ?? path.posix.dirname(file).replace(/^\.$/, '');

async function narrowings(change: Change): Promise<Seen[]> {
  const altered = new Map<string, Side>();
  for await (const { after } of paced(change.edits)) {
    if (isMigration(after) && typingsOf(after).some(({ alters }) => alters)) altered.set(after.file, after);
  }
  const seen: Seen[] = [];
  const { compare } = new Intl.Collator('en', { numeric: true });
  for (const folder of new Set([...altered.keys()].map(folderOf))) {
    const files = (await change.paths()).filter((file) => file.startsWith(folder) && folderOf(file) === folder);
    const types = new Map<string, ColumnType>();
    for await (const source of paced((await change.read(files.sort(compare))).filter(isMigration))) {
      for (const { offset, column, type, alters, was = types.get(column) } of typingsOf(source)) {
        const line = lineAt(source, offset);
        if (alters && was && isNarrower(type, was) && altered.get(source.file)?.touched.has(line)) {
          seen.push({
            file: source.file,
            line,
            message: 'The migration gives a column a type that holds less than before.',
          });
        }
        types.set(column, type);
      }
    }
  }
  return seen;
}

export const destructiveMigration: Gate = async (change) => [
  ...(await newMarks(change, destructions)),
  ...(await narrowings(change)),
];
