import type { Checked, Examination, Finding } from '../doctor/examine.ts';
import type { Setting } from '../doctor/origins.ts';
import type { Repairs } from '../doctor/repair.ts';
import { clip, counted, lines, listed, paragraphs } from '../text.ts';
import { filled, wordsOf } from './columns.ts';

/** Short of 80, as a slash command grows a little when it becomes a verb. */
const WIDTH = 78;
const MARKS: Record<Checked['status'], string> = { ok: '✓', note: 'i', warning: '!', error: '✗', skipped: '·' };

/** A command in backticks stays on one line, to be pasted. No text can begin a line of its own. */
function wrapped(lead: string, text: string, indent = lead.length): string {
  return lines(...filled(wordsOf(text.replace(/[\n\t]/g, ' ').trim()), WIDTH, lead, ' '.repeat(indent)));
}

function findingText({ rule, severity, message, fix }: Finding): string {
  return lines(wrapped(`${severity} (${rule}): `, message, 2), wrapped('  Fix: ', fix));
}

function settingsText(settings: Setting[]): string | false {
  const chosen = settings.filter(({ origin }) => origin !== 'default');
  const rows = chosen.map(({ key, value, origin }) =>
    wrapped(
      `  ${origin.padEnd(14)}`,
      `${key}: ${clip(typeof value === 'string' ? value : JSON.stringify(value), 200)}`,
    ),
  );
  return rows.length > 0 && lines('Config, besides the defaults:', ...rows);
}

function repairsText({ done, left }: Repairs): string {
  return lines(
    done.length > 0 ? 'Repaired:' : 'Nothing was repaired.',
    ...done.map((each) => wrapped('  - ', each)),
    left.length > 0 && 'Left as it is:',
    ...left.map(({ message }) => wrapped('  - ', message)),
  );
}

function verdict(findings: Finding[]): string {
  const counts = (['error', 'warning', 'note'] as const).flatMap((each) => {
    const count = findings.filter(({ severity }) => severity === each).length;
    return count > 0 ? counted(count, each) : [];
  });
  const repairable = findings.filter((each) => each.repairable).length;
  if (counts.length === 0) return 'No problem was found.';
  const offer = repairable > 0 ? ` \`/sprint-doctor --repair\` may mend ${counted(repairable, 'problem')}.` : '';
  return `${listed(counts)}.${offer}`;
}

export function doctorText({ checks, findings }: Examination, settings: Setting[], repairs?: Repairs): string {
  return paragraphs(
    repairs && repairsText(repairs),
    lines(...checks.map(({ name, status, summary }) => wrapped(`${MARKS[status]} ${name.padEnd(12)}`, summary))),
    settingsText(settings),
    ...findings.map(findingText),
    verdict(findings),
  );
}
