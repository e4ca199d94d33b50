import { type Item, listItems, type Row } from '../../input/markdown.ts';
import { oneLine } from '../../text.ts';
import { NO_COMMAND } from '../plan.ts';
import type { Reading } from './outline.ts';
import { saysNothing } from './paths.ts';
import { asCheck } from './script.ts';

const SHELLS = /^(|sh|bash|zsh|shell|console)$/;

function takeItems(reading: Reading, items: readonly Item[]): string[] {
  for (const { rows } of items) reading.take(rows);
  return items.map(({ text }) => oneLine(text)).filter((text) => !saysNothing(text));
}

export function readRequirements(reading: Reading): Record<string, string> {
  let top: number | undefined;
  const sections = reading.sections.filter(({ level, name, heading }) => {
    if (top !== undefined && level <= top) top = undefined;
    if (reading.taken.has(heading)) return false;
    if (name === 'requirements') top ??= level;
    return top !== undefined;
  });
  const texts = takeItems(
    reading,
    sections.flatMap(({ rows }) => listItems(rows)),
  );
  if (texts.length === 0) {
    reading.warn(sections[0]?.heading.line ?? 1, 'there is no list under Requirements, so the plan has none.');
  }
  return Object.fromEntries(
    texts.map((text, index) => [`R${index + 1}`, text.replace(/^\**R\d+(\**[:.]\**|\*\*) (?=.)/, '')]),
  );
}

type Part = 'script' | 'conditions' | 'commands';

function partNamed(label: string): Part {
  if (/verification (script|command)|^\W*verification\W*$/i.test(label)) return 'script';
  return /success|condition/i.test(label) ? 'conditions' : 'commands';
}

/** A heading or a line in bold opens a part. */
function exitParts(reading: Reading): Record<Part, Row[]> {
  const parts: Record<Part, Row[]> = { script: [], conditions: [], commands: [] };
  for (const { name, rows } of reading.chapter('exit criteria')) {
    let part = partNamed(name);
    for (const row of rows) {
      if (!row.block && /^\*\*[^*]+\*\*:?$/.test(row.text)) part = partNamed(row.text);
      parts[part].push(row);
    }
  }
  return parts;
}

/** The commands in shell blocks or, with none, those that stand alone in backticks on a line or in a list. */
function takeCheck(reading: Reading, rows: readonly Row[]): string {
  const fenced = rows.filter(({ block }) => block && SHELLS.test(block.language));
  if (fenced.length > 0) {
    const code = fenced.filter(({ line, block }) => line !== block?.start && line !== block?.end);
    const check = asCheck(reading, code);
    if (check) reading.take(fenced);
    return check;
  }
  const inline = rows.flatMap(({ line, text, block }) => {
    const command = !block && /^(?:\s*(?:[-*+]|\d+[.)]) +)?`([^`]+)`(?:$| [-–—(#])/.exec(text)?.[1];
    return command ? { line, text: command } : [];
  });
  return asCheck(reading, inline);
}

export function readExitCriteria(reading: Reading): { check: string; accept: string[] } {
  const { script, conditions, commands } = exitParts(reading);
  const check = takeCheck(reading, script) || takeCheck(reading, commands);
  if (!check) {
    const line = reading.chapter('exit criteria')[0]?.heading.line ?? 1;
    reading.warn(line, 'there is no command under Exit Criteria, so no task has a check. Add a Verification Script.');
  }
  const ticked = (item: Item): boolean => /^\s*[-*+] \[[ x]\]/i.test(item.rows[0]?.text ?? '');
  const items = [...listItems(conditions), ...listItems(commands).filter(ticked)];
  return { check: check || NO_COMMAND, accept: takeItems(reading, items) };
}
