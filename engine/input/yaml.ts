import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';

export type Path = readonly (string | number)[];

export interface Located {
  value: unknown;
  /** The line of the value at `path`, or of the nearest value above it that exists. */
  lineOf(path: Path): number;
}

export interface SyntaxProblem {
  line: number;
  problem: string;
}

const MAX_ALIASES = 10_000;

/** A key with nothing after it counts as absent. */
function withoutBlanks(value: unknown): unknown {
  if (typeof value === 'string') return value.trim();
  if (Array.isArray(value)) return value.filter((item) => item !== null).map(withoutBlanks);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutBlanks(item)]));
}

/** The node at one step down, and where a person would look for it: at its key, if it has one. */
function stepDown(node: unknown, step: string | number): { node: unknown; offset?: number } | undefined {
  if (isSeq(node)) {
    const item = node.items[Number(step)] as Node | undefined;
    return item && { node: item, offset: item.range?.[0] };
  }
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  return pair && { node: pair.value, offset: (pair.key as Node).range?.[0] };
}

/**
 * Reads every scalar as text, so that the id `010` and the command `true` stay as they were typed; the schema
 * turns text into numbers where it wants them.
 */
export function parseYaml(text: string, linesBefore = 0): Located | SyntaxProblem {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line) + linesBefore;
  // Text that was copied from a web page has no-break spaces, which YAML takes for letters.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    lineCounter,
    prettyErrors: false,
    logLevel: 'error',
  });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const advice =
      error.code === 'DUPLICATE_KEY'
        ? ''
        : ' Check the indentation, and quote text that holds a colon or starts with a symbol.';
    return { line: lineAt(error.pos[0]), problem: `not valid YAML: ${error.message}.${advice}` };
  }
  const lineOf = (path: Path): number => {
    let node: unknown = document.contents;
    let offset = 0;
    for (const step of path) {
      const next = stepDown(node, step);
      if (!next) break;
      node = next.node;
      offset = next.offset ?? offset;
    }
    return lineAt(offset);
  };
  try {
    return { value: withoutBlanks(document.toJS({ maxAliasCount: MAX_ALIASES })) ?? {}, lineOf };
  } catch (cause) {
    const unresolved = /Unresolved alias.*: (.*)/.exec(String(cause))?.[1];
    if (unresolved === undefined) {
      return { line: lineAt(0), problem: 'its YAML aliases expand too far. Write the values out.' };
    }
    const problem = `*${unresolved} reads as a YAML alias. Put a glob that starts with * in quotes.`;
    return { line: lineAt(Math.max(0, text.indexOf(`*${unresolved}`))), problem };
  }
}
