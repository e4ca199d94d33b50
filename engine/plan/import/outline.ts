import { normalizeText } from '../../input/encoding.ts';
import { markdownRows, type Row } from '../../input/markdown.ts';
import { fileHeading } from './paths.ts';

/** A heading and the rows up to the next one, of any level. */
export interface Section {
  level: number;
  title: string;
  /** The title in lower case, without its number, emphasis or remark. */
  name: string;
  /** The name of the `##` section that it is or is in. */
  chapter: string;
  heading: Row;
  rows: Row[];
}

export const IMPLEMENTATION = 'implementation plan';
const MAX_HEADING = 1000;

function nameOf(title: string): string {
  const [words = ''] = title.toLowerCase().split('(');
  return (words.match(/\p{L}+/gu) ?? []).join(' ');
}

function sectionsOf(rows: readonly Row[]): Section[] {
  let current: Section = { level: 0, title: '', name: '', chapter: '', heading: { line: 1, text: '' }, rows: [] };
  const sections = [current];
  for (const row of rows) {
    const marks = !row.block && row.text.length < MAX_HEADING && /^ {0,3}(#{1,6})[ \t]/.exec(row.text);
    if (!marks) {
      current.rows.push(row);
      continue;
    }
    const level = marks[1]?.length ?? 0;
    const title = row.text.slice(marks[0].length).replace(/ #+$/, '').trim();
    const name = nameOf(title);
    current = { level, title, name, chapter: level === 2 ? name : current.chapter, heading: row, rows: [] };
    sections.push(current);
  }
  return sections;
}

export const isFileSection = ({ chapter, level, title }: Section): boolean =>
  chapter === IMPLEMENTATION && level > 2 && fileHeading(title) !== undefined;

/** The line of a fence that nothing closes. */
export function openFence(sections: readonly Section[]): number | undefined {
  const block = sections.at(-1)?.rows.at(-1)?.block;
  return block?.end === undefined ? block?.start : undefined;
}

/** Fences within a block of Markdown read in two ways. They nest, unless that leaves one open or hides a file. */
export function outline(text: string): Section[] {
  const tidy = normalizeText(text).replace(/(?<![ \t])[ \t]+$/gm, '');
  const strict = sectionsOf(markdownRows(tidy));
  if (!/(```|~~~) ?(md|markdown)\b/i.test(tidy)) return strict;
  const nested = sectionsOf(markdownRows(tidy, true));
  const files = (sections: Section[]): number => sections.filter(isFileSection).length;
  return openFence(nested) === undefined && files(nested) >= files(strict) ? nested : strict;
}

/** The rows as text, without the rules and blank lines that part them from the next section. */
export function textOf(rows: readonly Row[]): string {
  const last = rows.findLastIndex(({ text, block }) => block || !/^(-{3,}|\*{3,}|_{3,})?$/.test(text));
  const kept = rows.slice(0, last + 1).filter((row, index) => row.text || row.block || rows[index - 1]?.text);
  return kept.map(({ text }) => text).join('\n');
}

/** What follows a label such as `**Purpose**:`. */
export function labelled(rows: readonly Row[], label: string): string {
  const pattern = new RegExp(`^(?:[-*] )?\\*{0,2}${label}(?:\\*\\*:|:\\*\\*|:)`, 'i');
  const row = rows.find(({ text, block }) => !block && pattern.test(text));
  return row?.text.replace(pattern, '').trim() ?? '';
}

/** What an import has made of a document so far. The rows that nothing takes become the notes. */
export class Reading {
  readonly warnings: string[] = [];
  readonly taken = new Set<Row>();

  constructor(readonly sections: readonly Section[]) {}

  chapter(name: string): Section[] {
    return this.sections.filter(({ chapter }) => chapter === name);
  }

  take(rows: readonly Row[]): void {
    for (const row of rows) this.taken.add(row);
  }

  warn(line: number, problem: string): void {
    this.warnings.push(`Line ${line}: ${problem}`);
  }
}
