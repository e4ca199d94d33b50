// A document as one page, which runs nothing and loads nothing.
import { lines, printable } from '../text.ts';
import type { Block, Column, Document, Line, Segment, Span } from './document.ts';
import { GENERATOR } from './model.ts';
import { STYLE } from './style.ts';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

export const OPENING = `<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="${GENERATOR}">`;

const escaped = (text: string): string => printable(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;

const segment = ({ from, to, tone }: Segment): string =>
  `<i class="${tone}" style="left:${percent(from)};width:${percent(to - from)}"></i>`;

function span(part: Span): string {
  if (typeof part === 'string') return escaped(part);
  if ('bar' in part) return `<span class="bar" aria-hidden="true">${part.bar.map(segment).join('')}</span>`;
  if ('code' in part) return `<code>${escaped(part.code.trim())}</code>`;
  if ('badge' in part) return `<span class="badge ${part.tone}">${escaped(part.badge)}</span>`;
  return `<span class="aside">${escaped(part.aside)}</span>`;
}

const inline = (line: Line): string => [line].flat().map(span).join('');

/** On a narrow screen a row is stacked, and each cell shows its column's name. */
function table(columns: readonly Column[], rows: readonly Line[][]): string {
  const align = ({ isNumber }: Column): string => (isNumber ? ' class="number"' : '');
  const cell = (column: Column, content: string): string =>
    `<td${align(column)} data-label="${escaped(column.name)}">${content && `<div>${content}</div>`}</td>`;
  return [
    `<table><thead><tr>${columns.map((column) => `<th scope="col"${align(column)}>${escaped(column.name)}</th>`).join('')}</tr></thead><tbody>`,
    ...rows.map(
      (cells) => `<tr>${columns.map((column, index) => cell(column, inline(cells[index] ?? ''))).join('')}</tr>`,
    ),
    '</tbody></table>',
  ].join('\n');
}

function block(part: Block, level: number): string {
  switch (part.kind) {
    case 'text':
      return `<p>${inline(part.line)}</p>`;
    case 'output':
      return `<pre>${escaped(part.text)}</pre>`;
    case 'tiles': {
      const tiles = part.tiles.map(
        ({ label, value, note }) =>
          `<div><dt>${escaped(label)}</dt><dd>${escaped(value)}</dd><dd>${escaped(note)}</dd></div>`,
      );
      return `<dl>${tiles.join('')}</dl>`;
    }
    case 'table':
      return table(part.columns, part.rows);
    case 'section':
      return lines(
        `<section><h${level}>${inline(part.heading)}</h${level}>`,
        ...part.blocks.map((each) => block(each, level + 1)),
        '</section>',
      );
  }
}

export function toHtml({ label, title, lead, blocks, footer }: Document): string {
  return lines(
    OPENING,
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escaped(`${label}: ${title}`)}</title>`,
    `<style>${STYLE}</style></head><body>`,
    `<header><h1><small>${escaped(label)}</small> ${escaped(title)}</h1><p>${inline(lead)}</p></header><main>`,
    ...blocks.map((each) => block(each, 2)),
    `</main><footer>${escaped(footer)}</footer></body></html>`,
  );
}
