// The forms that a report takes, and how to know one again.
import { printable } from '../text.ts';
import { OPENING, toHtml } from './html.ts';
import { toMarkdown } from './markdown.ts';
import { GENERATOR, type Report } from './model.ts';
import { outline } from './outline.ts';

export const FORMATS = ['markdown', 'json', 'html'] as const;
export type Format = (typeof FORMATS)[number];

export const formatOf = (file = ''): Format =>
  /\.html?$/i.test(file) ? 'html' : /\.json$/i.test(file) ? 'json' : 'markdown';

/** With no sprint there is only JSON. */
export function render(report: Report, format: Format): string {
  if (format === 'json' || !report.sprint) return printable(JSON.stringify({ ok: true, ...report }, null, 2));
  return (format === 'html' ? toHtml : toMarkdown)(outline(report, report.sprint));
}

const JSON_START = new RegExp(`^\\{\\s*"ok": ?true,\\s*"generator": ?"${GENERATOR}",`);
const MARKDOWN_END = new RegExp(`\\nMade by ${GENERATOR} on [\\d :-]+\\. All times are UTC\\.$`);

/** Both ends count, since notes that someone has written above or below a report are theirs. */
export function isReport(start: string, end: string): boolean {
  const last = end.trimEnd();
  if (start.startsWith(OPENING)) return last.endsWith('</footer></body></html>');
  if (JSON_START.test(start)) return last.endsWith('}');
  return /^# Sprint \d+ report: /.test(start) && MARKDOWN_END.test(last);
}
