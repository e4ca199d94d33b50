import { type Command, forEachChild, type SyntaxNode } from 'unbash';
import { parseShell } from '../../guard/shell/syntax.ts';
import { PastLimit } from '../../guard/trace.ts';

export interface SimpleCommand {
  /** The program and its arguments, without their quotes. */
  words: string[];
  /** As it was written, with its variables and redirections. */
  text: string;
  /** The same, up to its last argument. */
  bare: string;
}

function commandsUnder(node: SyntaxNode): Command[] {
  const found = node.type === 'Command' ? [node] : [];
  forEachChild(node, (child) => void found.push(...commandsUnder(child)));
  return found;
}

function partsOf(line: string): SimpleCommand[] {
  try {
    const { script, broken } = parseShell(line, 0);
    return (broken ? [] : commandsUnder(script)).flatMap(({ name, args, pos, end }) => {
      if (!name) return [];
      const words = [name, ...args].map((word) => (word.type === 'Word' ? word.value : word.text));
      return { words, text: line.slice(pos, end), bare: line.slice(pos, (args.at(-1) ?? name).end) };
    });
  } catch (error) {
    if (error instanceof PastLimit) return [];
    throw error;
  }
}

/** The CLIs judge each part of `a && b | c` alone. A line that cannot be read has no parts, and so allows nothing. */
export const simpleCommands = (lines: readonly string[]): SimpleCommand[] => lines.flatMap(partsOf);
