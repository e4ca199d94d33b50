import type { Assertion } from '../../syntax/assertions.ts';

/** These read an assertion's key. The group is the value that it is about. */
const EXACT = [
  /^expect\((.{1,300}?)\)\.(?:toBe|toEqual|toStrictEqual|to(?:\.deep)?\.(?:equal|eql))\((?!true\)|expect\.any)/,
  /^(?:\w+\.)?(?:assert_eq!|\w{0,14}[eE]quals?|is|same)\((?:t,)?(.{1,300})/,
  /^assert(?![.(!_A-Z])(.{1,300}?)==/,
  /^if(?:\w+:=)?(.{1,300}?)!=(?!nil$)/,
];
const LOOSE = [
  /^expect\((.{1,300}?)\)\.(?:toBeDefined\(|toBeTruthy\(|not\.toBe(?:Null|Undefined)\(|toEqual\(expect\.any(?:thing)?\(|toBeGreaterThanOrEqual\(0\)|to\.(?:exist|be\.ok))/,
  /^expect\(\(\)=>(.{1,300}?)\)\.not\.toThrow\(/,
  /^expect\((.{1,300}?)\)\.to(?:Be|Equal|StrictEqual)\(\1\)$/,
  /^[\w.!]{1,40}\((.{1,300}?),\1\)$/,
  /^assert(.{1,300}?)(?:==\1|>=0)$/,
  /^(?:assert|\w+\.(?:ok|truthy|assertIsNotNone|assertTrue|NotNil))\((?:t,)?([^=<>]{1,300}?)(?:!==?(?:undefined|null))?\)$/,
  /^assert(?![.(!_A-Z])([^=<>]{1,300}?)(?:isnotNone)?$/,
  /^assert!\((.{1,300}?)\.is_(?:ok|some)\(\)\)$/,
  /^if(?:\w+:=)?(.{1,300}?)==nil$/,
];

const subject = (forms: RegExp[], { key }: Assertion): string | undefined =>
  forms.map((form) => form.exec(key)?.[1]).find(Boolean);

/** Whether `now` passes almost any value, where `old` said which. */
export function isLoosened(old: Assertion, now: Assertion): boolean {
  const [exact, loose] = [subject(EXACT, old), subject(LOOSE, now)];
  if (!exact || !loose || /[,(=](?:[tT]rue|[fF]alse|null|None|undefined)\b/.test(old.key)) return false;
  return (
    exact === loose ||
    exact.startsWith(`${loose},`) ||
    exact.endsWith(`,${loose})`) ||
    exact.startsWith(`${loose}.unwrap()`)
  );
}
