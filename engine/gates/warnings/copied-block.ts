// Not jscpd, which takes over half a second to load and knows nothing of what a change touched.
import { isSourceFile } from '../../files/kinds.ts';
import { printable } from '../../text.ts';
import { type Gate, paced, type Seen, type Side } from '../change/change.ts';
import { Tally } from '../change/marks.ts';
import { codeOf, isProgram, lineStarts, plainOf } from '../syntax/source.ts';
import { isTestCode } from '../syntax/tests.ts';

const LINES = 8;
const LEAST_LETTERS = 160;
const NO_LOGIC = /^(?:import|from|use|export \*|package)\b|^[\w$]+,$/;

/** `LINES` lines of code in a row. */
interface Stretch {
  key: string;
  file: string;
  line: number;
  last: number;
  isNew: boolean;
}

function stretchesOf(side: Side, ids: Map<string, number>): Stretch[] {
  if (!isProgram(side) || !isSourceFile(side.file) || /(?:^|\/)examples?\//.test(side.file)) return [];
  const code = codeOf(side).split('\n');
  const rows = plainOf(side)
    .split('\n')
    .flatMap((raw, index) => {
      const text = raw.trim();
      if (!/[a-z]/i.test(code[index] ?? '') || NO_LOGIC.test(text) || isTestCode(side, lineStarts(side)[index] ?? 0))
        return [];
      if (!ids.has(text)) ids.set(text, ids.size);
      return { id: ids.get(text), line: index + 1, letters: text.length };
    });
  return rows.flatMap(({ line }, index) => {
    const run = rows.slice(index, index + LINES);
    if (run.length < LINES || run.reduce((sum, { letters }) => sum + letters, 0) < LEAST_LETTERS) return [];
    const isNew = run.some((row) => side.touched.has(row.line));
    return { key: run.map(({ id }) => id).join(), file: side.file, line, last: run.at(-1)?.line ?? line, isNew };
  });
}

export const copiedBlock: Gate = async (change) => {
  const ids = new Map<string, number>();
  const byKey = new Map<string, Stretch[]>();
  const before = new Tally();
  const fresh: Stretch[][] = [];
  for await (const edit of paced(change.edits)) {
    for (const { key } of stretchesOf(edit.before, ids)) before.add(key);
    const stretches = stretchesOf(edit.after, ids);
    for (const stretch of stretches) byKey.get(stretch.key)?.push(stretch) ?? byKey.set(stretch.key, [stretch]);
    fresh.push(stretches.filter(({ isNew }) => isNew));
  }
  const originals = new Map<string, Stretch | undefined>();
  const seen: Seen[] = [];
  for await (const stretches of paced(fresh)) {
    let reach = 0;
    for (const { key, file, line, last } of stretches) {
      const all = byKey.get(key) ?? [];
      if (all.length <= Math.max(1, before.count(key))) continue;
      if (!originals.has(key)) originals.set(key, all.find(({ isNew }) => !isNew) ?? all[0]);
      const original = originals.get(key);
      if (!original || (original.file === file && original.line <= last && line <= original.last)) continue;
      if (line > reach)
        seen.push({
          file,
          line,
          message: `${LINES} or more lines repeat those at ${printable(original.file)}:${original.line}.`,
        });
      reach = last;
    }
  }
  return seen;
};
