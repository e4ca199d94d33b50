import { type Edit, type Gate, isTouched, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks, Tally } from '../change/marks.ts';
import { type Block, blocksAround, blocksOf, isFunction, nameOf } from '../syntax/blocks.ts';
import { statementEnd } from '../syntax/brackets.ts';
import { isConditional } from '../syntax/conditions.ts';
import { codeOf, cut, isProgram, regions, remembered, squashed } from '../syntax/source.ts';
import { attributesOf, isTestCode } from '../syntax/tests.ts';

const GIVES_UP =
  /\b(?:todo!|unimplemented!|raise NotImplementedError\b|throw new \w{0,30}Error\(|panic!?\(|raise \w{0,30}(?:Error|Exception)\(|return (?:[\w{}" ]{1,30}, ){0,3}(?:errors\.New|fmt\.Errorf)\()/g;
/** Not every "todo": there are programs about them. */
const TODO = /\bTODO\b(?! not\b)|["'`][tT]odo[:"'`]|\btodo!/;
const UNWRITTEN = /not ?(?:yet )?implemented|unimplemented|implement (?:me|this|later)/i;
const FOR_LATER = /\btodo\b|\byet\b|\blater\b|implement me/i;
const FOR_OTHERS =
  /subclass|overrid|abstract|derived|child class|must (?:be )?implement|should (?:be )?implement|support|dispatch|implemented (?:on|in|by|for(?! now))\b/i;
const PROMISE =
  /^\W+todo\W*$|\b(?:todo|fixme)\b.{0,40}\b(?:implement|write|fill in|real|actual)|\b(?:placeholder|stub) (?:for now|implementation)|not (?:yet )?implemented yet|implementation goes here/i;
const ELISION =
  /^\W{1,12}(?:\.\.\.|…) ?\(?(?:the )?(?:rest of|existing|remaining|previous) (?:the )?(?:code|file|implementation|function|methods|class)|^\W{1,12}(?:the )?rest of (?:the )?(?:code|file|implementation|function|class) (?:is |remains |stays )?(?:unchanged|the same|as before|here)/i;
const NOTHING =
  /^(?:"+|pass|\.\.\.|(?:return)?(?:,?(?:null|undefined|None|nil|true|false|True|False|0|""|\[\]|\{\}|Ok\(\(\)\)|Default::default\(\)|Vec::new\(\)|String::new\(\))){0,3}){0,2}$/;

const isUnwritten = (text: string): boolean => UNWRITTEN.test(text) || TODO.test(text);

const doesNothing = (side: Side, block: Block): boolean => {
  const body = squashed(cut(codeOf(side), block)).replace(/^"{6}/, '');
  return body.length < 60 && NOTHING.test(body);
};

/** The functions that did some work. */
const working = remembered((side: Side) => {
  const works = (block: Block): boolean => !doesNothing(side, block) && !isUnwritten(cut(side.text, block));
  return new Set(
    blocksOf(side)
      .filter((block) => isFunction(block) && works(block))
      .map(qualified),
  );
});

const qualified = (block: Block): string => `${block.parent?.head.split(/[(<]| extends/)[0]} ${nameOf(block)}`;

function refusals(side: Side, { before }: Edit): Mark[] {
  return touchedMatches(side, codeOf(side), GIVES_UP).flatMap(({ 0: opening, index }) => {
    const statement = side.text.slice(index, Math.min(statementEnd(side, index), index + 300));
    if (!isUnwritten(statement) || isTestCode(side, index)) return [];
    const mark = { offset: index, message: 'A function says that it is not implemented, in place of doing its work.' };
    if (opening === 'todo!') return [mark];
    const owner = blocksAround(side, index).find(isFunction);
    if (!owner || isConditional(side, index, owner.start)) return [];
    // After other statements, it is the way out for cases that the function does not support.
    const isWholeBody = /^[\s"']*$/.test(codeOf(side).slice(owner.start, index));
    if (!isWholeBody) return TODO.test(statement) ? [mark] : [];
    const around = `${attributesOf(side, owner)} ${side.text.slice(owner.start, index)} ${statement}`;
    if (FOR_OTHERS.test(around)) return [];
    // A method that refuses is how a base class, or a partial implementation of an interface, is written.
    const isMethod =
      /\b(?:class|trait)\b|^impl\b.* for /.test(owner.parent?.head ?? '') ||
      /^func \(|\.prototype\.|^\w+: /.test(owner.head);
    return !isMethod || FOR_LATER.test(around) || working(before).has(qualified(owner)) ? [mark] : [];
  });
}

function promises(side: Side): Mark[] {
  return regions(side).comments.flatMap((span) => {
    if (!isTouched(side, span) || isTestCode(side, span.start)) return [];
    const comment = cut(side.text, span).slice(0, 300);
    if (ELISION.test(comment)) return [{ offset: span.start, message: 'A comment stands for code that was left out.' }];
    if (!PROMISE.test(comment)) return [];
    const [owner] = blocksAround(side, span.start);
    const isEmpty = owner && isFunction(owner) && owner.end - owner.start < 1000 && doesNothing(side, owner);
    return isEmpty
      ? [{ offset: span.start, message: 'A function does nothing but promise its work in a comment.' }]
      : [];
  });
}

/** Functions that returned something, and now have no body and no comment to say why. */
function emptied(side: Side, { before }: Edit): Mark[] {
  const isBare = (block: Block): boolean =>
    block.end - block.start < 40 && /^(?:pass|\.\.\.)?$/.test(cut(side.text, block).trim());
  const bare =
    side === before ? [] : blocksOf(side).filter((block) => isBare(block) && isFunction(block) && nameOf(block));
  if (bare.length === 0) return [];
  const [returning, empty] = [new Set<string>(), new Set<string>()];
  for (const block of blocksOf(before).filter(isFunction)) {
    (/\breturn [^\s;}]/.test(cut(codeOf(before), block)) ? returning : empty).add(qualified(block));
  }
  const rivals = new Tally(blocksOf(side).filter(isFunction).map(qualified));
  return bare
    .filter(
      (block) =>
        returning.has(qualified(block)) && !empty.has(qualified(block)) && rivals.count(qualified(block)) === 1,
    )
    .filter((block) => !isTestCode(side, block.start) && !FOR_OTHERS.test(attributesOf(side, block)))
    .map(({ headStart }) => ({ offset: headStart, message: 'A function that returned a result is now empty.' }));
}

export const stub: Gate = (change) =>
  newMarks(change, (side, edit) =>
    isProgram(side) && !side.isTest ? [...refusals(side, edit), ...promises(side), ...emptied(side, edit)] : [],
  );
