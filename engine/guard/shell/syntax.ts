import vm from 'node:vm';
import { forEachChild, type ParsedScript, parse, type SyntaxNode } from 'unbash';
import { errorCode } from '../../refusal.ts';
import { PastLimit } from '../trace.ts';

const MAX_BYTES = 1024 * 1024;
const MAX_NESTING = 32;
const NESTS = new Set([
  'CommandExpansion',
  'ProcessSubstitution',
  'ParameterExpansion',
  'ArithmeticExpansion',
  'Subshell',
  'BraceGroup',
  'If',
  'For',
  'ArithmeticFor',
  'Select',
  'While',
  'Case',
]);

export interface Parsed {
  script: ParsedScript;
  /** It has a syntax error, so the tree is a guess. */
  broken: boolean;
}

export function requireShallow(depth: number): void {
  if (depth > MAX_NESTING) throw new PastLimit(`it is past the limit of ${MAX_NESTING} levels of nesting`);
}

/** The parser reads nested scripts only when they are visited, and each reports its own errors. */
function parseWhole(text: string, outerDepth: number): Parsed {
  const parsed = { script: parse(text), broken: false };
  const visit = (node: SyntaxNode, depth: number): void => {
    requireShallow(depth);
    if (node.type === 'Script' && node.errors?.length) parsed.broken = true;
    forEachChild(node, (child) => visit(child, depth + Number(NESTS.has(child.type))));
  };
  visit(parsed.script, outerDepth);
  return parsed;
}

let context: vm.Context | undefined;

/** Thousands of unclosed `"$(` take the parser half a minute, and the server must not stall. */
function inTime<T>(work: () => T): T {
  context ??= vm.createContext();
  context.work = work;
  return vm.runInContext('work()', context, { timeout: 1000 });
}

export function parseShell(text: string, depth: number): Parsed {
  if (Buffer.byteLength(text) > MAX_BYTES) throw new PastLimit('it is past the limit of 1 MB');
  try {
    return text.length < 500 ? parseWhole(text, depth) : inTime(() => parseWhole(text, depth));
  } catch (error) {
    if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT' && !(error instanceof RangeError)) throw error;
    throw new PastLimit(`it is past the limit of ${MAX_NESTING} levels of nesting, or too tangled to read`);
  }
}
