// Expands a word as the shell would, as far as that can be done without running anything.
import path from 'node:path';
import { forEachChild, type ParsedScript, type SyntaxNode, type Word, type WordPart } from 'unbash';
import { expandBraces, globsMeet, MAX_ALTERNATIVES, parseGlobs } from '../../plan/glob.ts';
import { namesIn, statOf } from '../disk.ts';
import { isKnown, UNKNOWN } from '../effects.ts';
import type { Place } from '../trace.ts';

/** Analyses a substitution, and returns its output if that is known. */
export type Substitute = (script: ParsedScript) => Promise<string | undefined>;

// Non-characters that mark what was unquoted, until the word is split and matched.
const [BREAK, STAR, ONE] = ['\ufdd0', '\ufdd1', '\ufdd2'];
const MAX_MATCHES = 500;
const MAX_LENGTH = 2 * 1024 * 1024;

const wild = (text: string): string => text.replaceAll('*', STAR).replaceAll('?', ONE);
const tame = (text: string): string => text.replaceAll(STAR, '*').replaceAll(ONE, '?');

/** Runs the substitutions anywhere beneath `node` for their effects alone. */
export async function substituteWithin(node: SyntaxNode, substitute: Substitute): Promise<void> {
  const children: SyntaxNode[] = [];
  forEachChild(node, (child) => children.push(child));
  for (const child of children)
    await (child.type === 'Script' ? substitute(child) : substituteWithin(child, substitute));
}

function variable({ variables, cwd }: Place, name: string): string {
  return (name === 'PWD' ? cwd : Object.hasOwn(variables, name) ? variables[name] : undefined) ?? UNKNOWN;
}

async function expansion(part: WordPart, place: Place, substitute: Substitute): Promise<string> {
  if (part.type === 'SimpleExpansion') return variable(place, part.text.slice(1));
  if (part.type === 'CommandExpansion' && part.script)
    return (await substitute(part.script))?.replace(/\n+$/, '') ?? UNKNOWN;
  await substituteWithin(part, substitute);
  if (part.type !== 'ParameterExpansion' || part.prefix || part.index) return UNKNOWN;
  const value = variable(place, part.parameter);
  const { operation } = part;
  return !operation || (operation.type === 'Default' && !operation.operator.endsWith('+') && value) ? value : UNKNOWN;
}

/** The parts as one text, as within double quotes. */
export async function joined(parts: readonly WordPart[], place: Place, substitute: Substitute): Promise<string> {
  let text = '';
  for (const part of parts) {
    if ('value' in part) text += part.value;
    else if (part.type === 'DoubleQuoted' || part.type === 'LocaleString')
      text += await joined(part.parts, place, substitute);
    else text += part.type === 'BraceExpansion' && !part.parts ? part.text : await expansion(part, place, substitute);
  }
  return text.length > MAX_LENGTH ? UNKNOWN : text;
}

async function choicesOf(part: WordPart, place: Place, substitute: Substitute): Promise<string[]> {
  if (part.type === 'Glob') return [part.kind === 'star' ? STAR : ONE];
  if (part.type === 'BraceExpansion' && part.text.length < 1000 && !/["'$`\\]|\.\./.test(part.text))
    return expandBraces(wild(part.text));
  const text =
    part.type === 'BraceExpansion' ? await expansion(part, place, substitute) : await joined([part], place, substitute);
  return [part.type.endsWith('Expansion') ? wild(text).replace(/\s+/g, BREAK) : text];
}

function withHome(word: Word, text: string, place: Place): string {
  if (!word.text.startsWith('~')) return text;
  return /^~(\/|$)/.test(text) ? variable(place, 'HOME') + text.slice(1) : UNKNOWN;
}

/** The files that a pattern matches, or the pattern itself if it matches none. */
function matches(pattern: string, { cwd }: Place): string[] {
  const isWild = (text: string): boolean => text.includes(STAR) || text.includes(ONE);
  if (!isWild(pattern) || !isKnown(pattern) || pattern.length > 500 || !cwd) return [tame(pattern)];
  let found = [''];
  for (const [index, name] of pattern.split('/').entries()) {
    const globs = parseGlobs(tame(name).replace(/\*+/g, '*'));
    const fits = (entry: string): boolean =>
      (name.startsWith('.') || !entry.startsWith('.')) && globs.some((glob) => globsMeet(glob, [entry]));
    const dirs = found.map((dir) => (index === 0 ? '' : `${dir}/`));
    found = dirs.flatMap((dir) =>
      (isWild(name) ? namesIn(path.resolve(cwd, dir)).filter(fits) : [name]).map((entry) => dir + entry),
    );
    if (found.length > MAX_MATCHES)
      return [
        `./${pattern}`
          .replace(/^\.\/\//, '/')
          .replaceAll(STAR, UNKNOWN)
          .replaceAll(ONE, UNKNOWN),
      ];
  }
  found = found.filter((file) => statOf(path.resolve(cwd, file)));
  return found.length > 0 ? found : [tame(pattern)];
}

/** The one value of an assignment or a here-string. */
export async function singleValue(word: Word, place: Place, substitute: Substitute): Promise<string> {
  return withHome(word, word.parts ? await joined(word.parts, place, substitute) : word.value, place);
}

/** The arguments that a word becomes. */
export async function expand(word: Word, place: Place, substitute: Substitute): Promise<string[]> {
  let choices = word.parts ? [''] : [word.value];
  for (const part of word.parts ?? []) {
    const next = await choicesOf(part, place, substitute);
    choices =
      choices.length * next.length > MAX_ALTERNATIVES
        ? [UNKNOWN]
        : choices.flatMap((start) => next.map((end) => start + end));
  }
  const isQuoted = word.parts?.some(({ type }) => type.endsWith('Quoted'));
  const fields = choices.flatMap((choice) => withHome(word, choice, place).split(BREAK));
  return fields.filter((field) => field !== '' || isQuoted).flatMap((field) => matches(field, place));
}
