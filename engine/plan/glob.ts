// One small glob language answers both "may this task change that file?" and "could these two tasks change the same
// file?". Matching libraries answer only the first, and two grammars would disagree at their edges.
// `*`, `**`, `?` and `{a,b}` are special. Brackets and parentheses are plain, as in `app/(shop)/[id]/page.tsx`.

const ANY = Symbol('any one');
const MANY = Symbol('any number');
type Letter = string | typeof ANY | typeof MANY;
/** A name with no wildcard stays a string, which compares fastest. */
type Segment = string | Letter[] | typeof MANY;
export type Glob = readonly Segment[];

export const MAX_ALTERNATIVES = 256;

export const isGlob = (pattern: string): boolean => /[*?{]/.test(pattern);

/** Stops soon after MAX_ALTERNATIVES, so that a pattern past the limit is cheap to refuse. */
export function expandBraces(pattern: string): string[] {
  const done: string[] = [];
  const open = [pattern];
  for (let next = open.pop(); next !== undefined && done.length <= MAX_ALTERNATIVES; next = open.pop()) {
    const group = /\{([^{}]*,[^{}]*)\}/.exec(next);
    if (!group) {
      done.push(next);
      continue;
    }
    const [before, after] = [next.slice(0, group.index), next.slice(group.index + group[0].length)];
    open.push(...(group[1] ?? '').split(',').map((choice) => before + choice + after));
  }
  return done;
}

function parseSegment(name: string): Segment {
  if (name === '**') return MANY;
  if (!/[*?]/.test(name)) return name;
  return [...name].map((char) => (char === '*' ? MANY : char === '?' ? ANY : char));
}

/** A last name with no wildcard and no extension may be a folder, and so also stands for all that is in it. */
export function parseGlobs(pattern: string): Glob[] {
  return expandBraces(pattern).flatMap((choice) => {
    const segments = choice.split('/').map(parseSegment);
    const last = segments.at(-1);
    if (last === MANY) return [[...segments, [MANY]]];
    return typeof last === 'string' && last.indexOf('.', 1) < 0 ? [[...segments, MANY]] : [segments];
  });
}

/** Whether one sequence exists that fits both `a` and `b`, where MANY stands for any run of items. */
function sequencesMeet<T>(
  a: readonly (T | typeof MANY)[],
  b: readonly (T | typeof MANY)[],
  itemsMeet: (x: T, y: T) => boolean,
): boolean {
  const seen = new Set<number>();
  const meetFrom = (i: number, j: number): boolean => {
    const [x, y] = [a[i], b[j]];
    if (x === MANY || y === MANY) {
      const place = i * (b.length + 1) + j;
      if (seen.has(place)) return false;
      seen.add(place);
      // MANY either ends here or takes in the other side's next item; both moves advance one side.
      return (x !== undefined && meetFrom(i + 1, j)) || (y !== undefined && meetFrom(i, j + 1));
    }
    if (x === undefined || y === undefined) return x === y;
    return itemsMeet(x as T, y as T) && meetFrom(i + 1, j + 1);
  };
  return meetFrom(0, 0);
}

function namesMeet(a: string | Letter[], b: string | Letter[]): boolean {
  if (typeof a === 'string' && typeof b === 'string') return a === b;
  return sequencesMeet<string | typeof ANY>([...a], [...b], (x, y) => x === y || x === ANY || y === ANY);
}

/** Whether some path, existing or not, matches both. A plain path is the glob `path.split('/')`. */
export function globsMeet(a: Glob, b: Glob): boolean {
  const [x, y] = [a[0], b[0]];
  if (typeof x === 'string' && typeof y === 'string' && x !== y) return false;
  return sequencesMeet<string | Letter[]>(a, b, namesMeet);
}

/** For a name that is not a path, such as a host or an argument: `*` matches slashes too. */
export function nameMatches(pattern: string, name: string): boolean {
  return expandBraces(pattern).some((choice) => {
    const segment = parseSegment(choice);
    return segment === MANY || namesMeet(segment, name.slice(0, 1000));
  });
}
