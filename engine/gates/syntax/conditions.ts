import { type Block, blocksAround } from './blocks.ts';
import { codeOf, lineAround, type Source } from './source.ts';

const ALWAYS = /^(?:true|True|1|!false|!0|notFalse|1={2,3}1)$|^(?:true\|\||Trueor)|(?:\|\|true|orTrue)$/;
const NEVER = /^(?:false|False|0|None|null|!true|!1|notTrue|1={2,3}[02])$|^(?:false&&|Falseand)|(?:&&false|andFalse)$/;

const bare = (condition: string): string => condition.replace(/[\s()]/g, '');

export const isAlways = (condition: string): boolean => ALWAYS.test(bare(condition));
export const isNever = (condition: string): boolean => NEVER.test(bare(condition));

/** Empty if the block is no `if`. */
export const conditionOf = ({ head }: Block): string => /^(?:else if|elif|if)\b(.*)/.exec(head)?.[1] ?? '';

const BRANCH = /^(?:if|elif|else|switch|select|match|case|catch|except)\b|= ?(?:match|if)\b/;

/** Whether the statement at `offset` runs only in some cases. Blocks that open before `since` are not looked at. */
export function isConditional(source: Source, offset: number, since = 0): boolean {
  const code = codeOf(source);
  const { start, end } = lineAround(source, offset);
  const lead = code.slice(start, offset);
  if (/&&|\|\||\?|\belse\b/.test(lead)) return true;
  if (source.language === 'python' && /\) if .* else /.test(code.slice(offset, end))) return true;
  const above = start > 0 ? code.slice(lineAround(source, start - 1).start, start).trim() : '';
  const unbraced = /\bif ?(\(.*\))/.exec(lead) ?? /^(?:\} )?(?:else )?if ?(\(.*\))$|^else$|^[?:] /.exec(above);
  if (unbraced && !isAlways(unbraced[1] ?? '')) return true;
  return blocksAround(source, offset).some(
    (block) => block.start > since && BRANCH.test(block.head) && !isAlways(conditionOf(block)),
  );
}
