// A document as GitHub's Markdown, in which none of its text can be markup.
import { fenced, lines, paragraphs, printable } from '../text.ts';
import type { Block, Document, Line, Segment, Span, Tone } from './document.ts';

const BAR_WIDTH = 16;
const SHADES: Record<Tone, string> = { good: '█', bad: '▒', warn: '▒', busy: '▓', quiet: '▒' };
const SYNTAX = /[\\`*[\]<>|~#]|&(?=[\w#])|\$(?!\d)|(?<![a-z\d])_|_(?![a-z\d])/gi;
/** An address or a mention becomes a link however it is escaped, except in a code span. */
const ADDRESS = /([\w.+-]{0,64}(?::\/\/|www\.|@)[\w./:?=&%#~+@-]*)/i;

/** Renderers disagree on a pipe within a code span within a table, so such code is shown as plain text. */
function code(text: string): string {
  if (text.includes('|')) return plain(text);
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const [fence, gap] = ['`'.repeat(longest + 1), longest > 0 ? ' ' : ''];
  return text && `${fence}${gap}${text}${gap}${fence}`;
}

function plain(text: string): string {
  return text
    .split(ADDRESS)
    .map((part, index) => (index % 2 === 1 ? code(part) : part.replace(SYNTAX, '\\$&')))
    .join('');
}

function bar(segments: readonly Segment[]): string {
  const cells = Array.from({ length: BAR_WIDTH }, () => '·');
  for (const { from, to, tone } of segments) {
    const start = Math.min(BAR_WIDTH - 1, Math.round(from * BAR_WIDTH));
    cells.fill(SHADES[tone], start, Math.max(start + 1, Math.round(to * BAR_WIDTH)));
  }
  return cells.join('');
}

function span(part: Span): string {
  if (typeof part === 'string') return plain(printable(part.replace(/\s+/g, ' ')));
  if ('bar' in part) return bar(part.bar);
  // A line's end parts two commands, and a space in its place would join them.
  if ('code' in part) return code(printable(part.code.trim()).replaceAll('\n', ' ↵ '));
  return 'badge' in part ? `**${span(part.badge)}**` : span(part.aside);
}

const inline = (line: Line): string => [line].flat().map(span).join('').trim();
const paragraph = (line: Line): string => inline(line).replace(/^[-+]|(?<=^\d+)[.)]/, '\\$&');
const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

function block(part: Block, level: number): string {
  switch (part.kind) {
    case 'text':
      return paragraph(part.line);
    case 'output':
      return fenced(printable(part.text));
    case 'tiles':
      return lines(
        ...part.tiles.map(({ label, value, note }) => `- ${span(label)}: **${span(value)}** (${span(note)})`),
      );
    case 'table':
      return [
        row(part.columns.map(({ name }) => span(name))),
        row(part.columns.map(({ isNumber }) => (isNumber ? '--:' : '---'))),
        ...part.rows.map((cells) => row(cells.map(inline))),
      ].join('\n');
    case 'section':
      return paragraphs(
        `${'#'.repeat(level)} ${inline(part.heading)}`,
        ...part.blocks.map((each) => block(each, level + 1)),
      );
  }
}

export function toMarkdown({ label, title, lead, blocks, footer }: Document): string {
  return paragraphs(
    `# ${inline(`${label}: ${title}`)}`,
    paragraph(lead),
    ...blocks.map((each) => block(each, 2)),
    paragraph(footer),
  );
}
