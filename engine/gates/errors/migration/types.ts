// Column types in SQL, SQLAlchemy, Django, Knex and Sequelize, reduced to how much they hold.

export interface ColumnType {
  family: 'text' | 'number';
  /** Characters, or digits before the point. */
  size: number;
  /** Digits after the point. */
  scale: number;
}

const DIGITS: [RegExp, number][] = [
  [/^bool/, 1],
  [/^tinyint/, 3],
  [/^(?:small(?:int|serial)|int2)/, 5],
  [/^mediumint/, 7],
  [/^(?:big(?:int|serial|auto|increments)|int8)/, 19],
  [/^(?:int(?:eger|4)?(?:field)?$|serial|increments)/, 10],
];

/** `details` is what follows the type's name, up to the end of the column's definition. */
export function columnType(name: string, details: string): ColumnType | undefined {
  const word = name.toLowerCase();
  const [size, scale = 0] = (details.match(/(?<![\w.])\d+/g) ?? []).map(Number);
  const digits = DIGITS.find(([pattern]) => pattern.test(word))?.[1];
  if (digits) return { family: 'number', size: digits, scale: 0 };
  if (/^(?:long|medium|unicode)?text/.test(word)) return { family: 'text', size: Infinity, scale: 0 };
  if (/^(?:n?varchar|char|string|unicode)/.test(word))
    return size
      ? { family: 'text', size, scale: 0 }
      : { family: 'text', size: word === 'string' ? 255 : Infinity, scale: 0 };
  if (/^(?:numeric|decimal)/.test(word) && size) return { family: 'number', size: size - scale, scale };
  if (/^(?:numeric|decimal|double|float|real)/.test(word)) return { family: 'number', size: Infinity, scale: Infinity };
  return undefined;
}

export function isNarrower(now: ColumnType, old: ColumnType): boolean {
  if (now.family !== old.family) return now.family === 'number';
  // Making floating-point money exact is a mend, though it holds less.
  if (old.scale === Infinity) return now.scale === 0;
  return now.size < old.size || now.scale < old.scale;
}
