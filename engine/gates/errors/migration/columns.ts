import { closeOf, statementEnd } from '../../syntax/brackets.ts';
import { plainOf, type Source } from '../../syntax/source.ts';
import { isDown } from './direction.ts';
import { type ColumnType, columnType } from './types.ts';

/** A place where a migration gives a column its type. */
export interface Typing {
  offset: number;
  /** `table.column`, in lower case. */
  column: string;
  type: ColumnType;
  alters: boolean;
  /** The type before, where the migration itself says it. */
  was?: ColumnType;
}

const NAME = '["`]?(\\w{1,64})["`]?';
const TYPE = '([a-z]\\w{1,20})(?: varying| precision)? ?(\\([\\d, ]{1,12}\\))?';
const TABLE =
  /\b(?:create|alter) table (?:if (?:not )?exists |only )?(?:["`]?\w{1,64}["`]?\.)?["`]?(\w+)|(?:\.(?:createTable|alterTable|table|changeColumn|addColumn|create_table|add_column|alter_column|batch_alter_table)\(|\bmodel_name=|CreateModel\(\s{0,40}name=)\s{0,40}['"](\w+)/gi;
const FORMS = [
  new RegExp(`(?:[(,]\\s{0,40}|\\badd (?:column )?)${NAME} {1,40}${TYPE}`, 'gi'),
  new RegExp(`\\b(?:alter (?:column )?${NAME}\\s{1,40}(?:set data )?type|modify (?:column )?${NAME}) ${TYPE}`, 'gi'),
  /['"](\w{1,64})['"],\s{0,40}(?:field=|\{\s{0,40}type: )?(?:sa|models|Sequelize|DataTypes)\.(\w{1,30})(\([^()]{0,200}\))?/g,
];
const KNEX = /\.(\w{3,14})\(['"](\w{1,64})['"]([\d, ]{0,12})\)/g;

function alembic(source: Source, text: string): Omit<Typing, 'alters'>[] {
  return [...text.matchAll(/\.alter_column\(/g)].flatMap(({ 0: opening, index }) => {
    const call = text.slice(index, Math.min(closeOf(source, index + opening.length - 1), index + 1000));
    const typeOf = (pattern: RegExp): ColumnType | undefined => {
      const [, name, details = ''] = pattern.exec(call) ?? [];
      return name ? columnType(name, details) : undefined;
    };
    const [, first = '', second] = /\(\s*['"](\w+)['"](?:,\s*['"](\w+))?/.exec(call) ?? [];
    const type = typeOf(/\btype_=(?:\w+\.)?(\w+)(\([^()]*\))?/);
    const was = typeOf(/\bexisting_type=(?:\w+\.)?(\w+)(\([^()]*\))?/);
    return type ? [{ offset: index, column: second ?? first, type, was }] : [];
  });
}

/** In the order in which they stand, and only on the way up. */
export function typingsOf(source: Source): Typing[] {
  const text = plainOf(source);
  const found: Typing[] = alembic(source, text).map((typing) => ({ ...typing, alters: true }));
  const add = (offset: number, column: string, name: string, details: string, alters: boolean): void => {
    const type = columnType(name, details);
    if (type) found.push({ offset, column, type, alters });
  };
  for (const match of FORMS.flatMap((form) => [...text.matchAll(form)])) {
    const [column = '', name = '', details = ''] = match.slice(1).filter(Boolean);
    const lead = text.slice(Math.max(0, match.index - 120), match.index);
    const alters = /^(?:alter|modify)\b/i.test(match[0]) || /(?:AlterField|changeColumn)\([^()]*$/.test(lead);
    add(match.index + match[0].search(/[^(,\s]/), column, name, details, alters);
  }
  for (const { 1: name = '', 2: column = '', 3: details = '', index } of text.matchAll(KNEX)) {
    add(index, column, name, details, text.slice(index, statementEnd(source, index)).includes('.alter('));
  }
  const tables = [...text.matchAll(TABLE)];
  let next = 0;
  return found
    .filter(({ offset }) => !isDown(source, offset))
    .sort((a, b) => a.offset - b.offset)
    .map((typing) => {
      while ((tables[next]?.index ?? Infinity) <= typing.offset) next++;
      const table = tables[next - 1];
      return { ...typing, column: `${table?.[1] ?? table?.[2]}.${typing.column}`.toLowerCase() };
    });
}
