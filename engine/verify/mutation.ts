// The mutation check: a check that still passes with an added line changed does not test that line.
import fs from 'node:fs/promises';
import path from 'node:path';
import { isSourceFile } from '../files/kinds.ts';
import { type Side, touchedMatches } from '../gates/change/change.ts';
import { readChange } from '../gates/change/read.ts';
import type { Seen } from '../gates/findings.ts';
import { codeOf, isProgram, lineAt, lineStarts } from '../gates/syntax/source.ts';
import type { Repository } from '../git/repository.ts';
import type { Failure } from './failure.ts';
import { type Bench, checkSteps, runStep } from './steps.ts';

interface Mutant {
  file: string;
  line: number;
  column: number;
  from: string;
  to: string;
}

const PAIRS = '=== !==,== !=,< >=,> <=,&& ||,and or,+ -,* /,+= -=,true false,True False'.split(',');
const SWAPS = new Map(
  PAIRS.map((pair) => pair.split(' ')).flatMap(([a = '', b = '']): [string, string][] => [
    [a, b],
    [b, a],
  ]),
);
/** An operator with no spaces round it may be a type's bracket, a pointer or a sign. */
const TARGET =
  /(?<= )(?:[=!]==?|[<>+-]=?|&&|\|\||[*/]|and|or)(?= )|\b(?:true|false|True|False)\b|(?<![\w.$])\d{1,9}(?![\w.])/g;
const MOST_REPORTED = 20;

function mutantsOf(side: Side): Mutant[] {
  const code = codeOf(side);
  const inlineTests = side.language === 'rust' ? code.indexOf('#[cfg(test)]') : -1;
  return touchedMatches(side, code, TARGET)
    .filter(({ index }) => inlineTests < 0 || index < inlineTests)
    .map(({ 0: from, index }) => {
      const line = lineAt(side, index);
      const column = index - (lineStarts(side)[line - 1] ?? 0);
      return { file: side.file, line, column, from, to: SWAPS.get(from) ?? String(Number(from) + 1) };
    });
}

/** Each line's first mutant comes before any line's second, so that a short time is spread over the whole change. */
function spread(mutants: readonly Mutant[]): Mutant[] {
  const counts = new Map<string, number>();
  const ranked = mutants.map((mutant) => {
    const place = `${mutant.line}:${mutant.file}`;
    const rank = counts.get(place) ?? 0;
    counts.set(place, rank + 1);
    return { mutant, rank };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ mutant }) => mutant);
}

/** Undefined if the checkout's line is not the commit's, as in a file that is not UTF-8. */
function applied(text: string, { line, column, from, to }: Mutant): string | undefined {
  const rows = text.split('\n');
  const row = rows[line - 1] ?? '';
  if (!row.startsWith(from, column)) return undefined;
  return rows.with(line - 1, row.slice(0, column) + to + row.slice(column + from.length)).join('\n');
}

/** Runs the build and `check` on one mutant after another, for at most `seconds`. The checkout is spoilt afterwards. */
export async function survivingMutants(
  repo: Repository,
  passed: Bench,
  tip: string,
  check: string,
  seconds: number,
): Promise<Seen[]> {
  const deadline = Date.now() + seconds * 1000;
  const { edits } = await readChange(repo, tip, passed.tree);
  const sides = edits.map(({ after }) => after).filter((side) => isProgram(side) && isSourceFile(side.file));
  const mutants = spread(sides.flatMap(mutantsOf));
  const survivors: Seen[] = [];
  let clock = Math.ceil(Date.now() / 1000);
  // Python and make tell a changed file by its time, in whole seconds.
  const write = async (file: string, content: string | Buffer): Promise<void> => {
    await fs.writeFile(file, content);
    await fs.utimes(file, ++clock, clock);
  };
  // A mutant may loop for ever, which counts as noticed, and must leave time for the others.
  const patience = Math.max(2000, 3 * (passed.slowest ?? 0));
  for (const mutant of mutants) {
    if (Date.now() >= deadline || survivors.length === MOST_REPORTED) break;
    const file = path.join(passed.dir, mutant.file);
    const original = (await fs.lstat(file).catch(() => undefined))?.isFile() && (await fs.readFile(file));
    const text = original && applied(original.toString(), mutant);
    if (!original || !text || survivors.some(({ file, line }) => file === mutant.file && line === mutant.line))
      continue;
    await write(file, text);
    let failure: Failure | undefined;
    for (const step of checkSteps(passed.terms, [check])) {
      const timeout = Math.max(1, Math.min(patience, deadline - Date.now())) / 1000;
      const terms = { ...passed.terms, timeout };
      failure ??= await runStep({ ...passed, terms, runs: [], accepted: passed.suite?.known }, step);
    }
    await write(file, original);
    const message = `The check still passes with ${mutant.from} changed to ${mutant.to}.`;
    if (!failure) survivors.push({ rule: 'surviving-mutant', file: mutant.file, line: mutant.line, message });
  }
  return survivors;
}
