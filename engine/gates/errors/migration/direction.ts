import { countUpTo, remembered, type Source } from '../../syntax/source.ts';

const MIGRATION =
  /(?:^|\/)(?:[\w-]{0,30}migrations?|migrate|alembic|drizzle)\/|(?:^|\/)V\d[\d._]{0,30}_\w+\.sql$|\.up\.sql$/i;
const DOWN_FILE = /(?:^|[/._-])(?:down|rollback|undo|revert)(?:\.\w+$|\/)|(?:^|\/)U\d[\d._]{0,30}_\w+\.sql$/i;
const TURN =
  /--[ +]{0,3}(?:goose |migrate[ :]|!)?(up|down|rollback)s?\b(?=[ \w:]{0,20}$|(?<=--rollback))|(?:\b(?:def|func|fn|function|async|const) |exports\.|^[ \t]{0,8})(up|down|reverse|backwards?)(?:grade|[A-Z_\d]\w{0,60})?(?= ?[(:=])/gim;

export const isMigration = ({ file, language, isTest }: Source): boolean =>
  language !== 'other' && !isTest && MIGRATION.test(file) && !DOWN_FILE.test(file);

const turnsOf = remembered(({ text }: Source) =>
  [...text.matchAll(TURN)]
    .filter(({ 0: turn }) => !/(?:up|down)(?:date|load|sert|per)/i.test(turn))
    .map(({ 1: comment, 2: name, index }) => ({ index, isDown: (comment ?? name)?.toLowerCase() !== 'up' })),
);

/** Whether `offset` lies in the part that undoes the migration, which is meant to drop what that made. */
export function isDown(source: Source, offset: number): boolean {
  const turns = turnsOf(source);
  const isReverse = /\breverse_sql=[^=]*$/.test(source.text.slice(Math.max(0, offset - 60), offset));
  return isReverse || (turns[countUpTo(turns, offset, ({ index }) => index) - 1]?.isDown ?? false);
}
