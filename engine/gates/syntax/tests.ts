import { oneLine } from '../../text.ts';
import { type Block, blocksAround, blocksOf, isFunction, nameOf } from './blocks.ts';
import { argumentsAt, closeOf } from './brackets.ts';
import type { Span } from './mask.ts';
import { codeOf, countUpTo, plainOf, remembered, type Source, shallow, spanAt } from './source.ts';

export interface Test extends Span {
  name: string;
  body: Span;
}

const JS_TEST = /(?<![\w$.])(?:[xf]?it|x?test|specify|(?:t|st|tap|Deno|QUnit)\.test|tape)((?:\.\w+){0,4}) ?\(/g;
const NO_TEST = /\.(?:describe|step|use|extend|before|after|on[A-Z]|set|configure|todo)/;
const MOST_NESTED = 8;

function jsTests(source: Source): Test[] {
  const code = codeOf(source);
  return [...code.matchAll(JS_TEST)].flatMap(({ 0: call, 1: modifiers = '', index: start }) => {
    let open = start + call.length - 1;
    if (code[closeOf(source, open) + 1] === '(') open = closeOf(source, open) + 1;
    const [title, ...rest] = argumentsAt(source, open);
    if (!title || !rest[0] || NO_TEST.test(modifiers)) return [];
    const name = oneLine(plainOf(source).slice(title.start, Math.min(title.end, title.start + 300)));
    const end = closeOf(source, open);
    return [{ start, end, name: name.replace(/^['"`]|['"`]$/g, ''), body: { start: rest[0].start, end } }];
  });
}

/** The attributes or decorators that stand before a block's head. */
export function attributesOf(source: Source, { headStart, head }: Block): string {
  const lead = codeOf(source).slice(Math.max(0, headStart - 1000), headStart);
  const borders = source.language === 'python' ? ['def ', 'class '] : ['}', ';', '{'];
  return lead.slice(Math.max(...borders.map((border) => lead.lastIndexOf(border))) + 1) + head;
}

function isTestFunction(source: Source, block: Block): boolean {
  if (source.language === 'python')
    return /^(?:async )?def test/.test(block.head) && !(block.parent && isFunction(block.parent));
  if (source.language === 'go')
    return source.file.endsWith('_test.go') && /^func (?:\([^()]*\) )?(?:Test|Fuzz)(?![a-z]|Main\()/.test(block.head);
  return (
    /\bfn /.test(block.head) && /#\[(?:\w+::)?(?:\w{1,20}_)?(?:rs)?test(?:_case)?\b/.test(attributesOf(source, block))
  );
}

/** In the order in which they start. Rust's may stand in any file. */
export const testsOf = remembered((source: Source): Test[] => {
  if (!source.isTest && source.language !== 'rust') return [];
  if (source.language === 'js') return shallow(jsTests(source), MOST_NESTED);
  return blocksOf(source)
    .filter((block) => isTestFunction(source, block))
    .map((block) => ({ start: block.headStart, end: block.end, name: nameOf(block), body: block }));
});

const MOST_SIBLINGS = 50;

/** The innermost test that holds `offset`. */
export function testAt(source: Source, offset: number): Test | undefined {
  const tests = testsOf(source);
  const count = countUpTo(tests, offset, ({ start }) => start);
  return tests.slice(Math.max(0, count - MOST_SIBLINGS), count).findLast(({ end }) => offset < end);
}

const inlineTests = remembered((source: Source): Span[] => {
  if (source.language !== 'rust' || !source.text.includes('test')) return [];
  const isModule = (block: Block): boolean =>
    /\bmod /.test(block.head) &&
    (/\bmod tests?$/.test(block.head) || /#\[cfg\((?:all\()?test\b/.test(attributesOf(source, block)));
  const holdsTests = (block: Block): boolean => isModule(block) || isTestFunction(source, block);
  return blocksOf(source)
    .filter((block) => holdsTests(block) && !blocksAround(source, block.headStart).some(holdsTests))
    .map(({ headStart, end }) => ({ start: headStart, end: end + 1 }));
});

export const isTestCode = (source: Source, offset: number): boolean =>
  source.isTest || spanAt(inlineTests(source), offset) !== undefined;

export const holdsTestCode = (source: Source): boolean => source.isTest || inlineTests(source).length > 0;
