import { isAlways } from './conditions.ts';

const CONSTANT = /^(?:!{0,2}(?:true|false|True|False|None|nil|null|undefined)|-?\d[\d.]*|"[^"$]*"|\[\])$/;
const FAILS = /fail|panic|Fatal|Error|throws|raises|rejects/i;
const COMPARES = /equal|\.(?:is|same|strictSame)\(|_eq!/i;
const DENIES = /not|false|falsy|_ne!|nil|null|none/i;

/** A call may give another value each time, so comparing it with itself tests something. */
const isSame = (a = '', b = ''): boolean => a !== '' && a === b && !a.includes('(');

function holds(condition: string): boolean {
  const [left, right, more] = condition.split(/===?/);
  return isAlways(condition) || (more === undefined && isSame(left, right));
}

/** `call` is the assertion's name, `values` its arguments, and `rest` what follows them. The last two are squashed. */
export function isTautology(call: string, values: string[], rest: string): boolean {
  // In Python, brackets round a condition and its message make a tuple, which is true.
  if (call === 'assert') return /^\((?:[^()]|\([^()]*\))*,f?"[^"]*"\)$/.test(rest) || holds(rest.replace(/,f?".*/, ''));
  const [first = '', second = ''] = /^(?:assert|require)\./.test(call) && values[0] === 't' ? values.slice(1) : values;
  if (FAILS.test(call)) return false;
  if (/^expect ?\(/.test(call)) {
    const expected = /^\.(?:toBe|toEqual|toStrictEqual|to(?:\.deep)?\.(?:equal|eql))\((.*)\)$/.exec(rest)?.[1];
    if ((rest === '' && values.length === 1) || isSame(first, expected) || expected === 'expect.anything()')
      return true;
    return CONSTANT.test(first) && /^\.(?:toBeTruthy|toBeDefined|to\.be\.(?:true|ok))/.test(rest) && isAlways(first);
  }
  if (DENIES.test(call)) return /false|notOk/i.test(call) && /^false$/i.test(first);
  return COMPARES.test(call) ? isSame(first, second) : /^assert!? ?\(|ok|true/i.test(call) && holds(first);
}
