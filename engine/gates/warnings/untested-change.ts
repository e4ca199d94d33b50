import { isSourceFile } from '../../files/kinds.ts';
import { counted } from '../../text.ts';
import { type Gate, paced, type Side, touchedSpans } from '../change/change.ts';
import { codeOf, cut, isProgram, lineAt, plainOf, squashed, within } from '../syntax/source.ts';
import { isTestCode, testsOf } from '../syntax/tests.ts';

const NOT_SHIPPED = /(?:^|\/)(?:examples?|demos?|docs?|scripts|bench\w{0,6}|migrations?|alembic)\/|(?:^|\/)\./;

const touchedCode = (side: Side): string =>
  squashed(
    touchedSpans(side)
      .map((span) => cut(plainOf(side), span))
      .join('\n'),
  );

/** One sighting for the whole change, since one test may cover many files. */
export const untestedChange: Gate = async ({ edits }) => {
  const changed: { file: string; line: number }[] = [];
  for await (const { before, after } of paced(edits)) {
    const spans = touchedSpans(after).filter(() => after.exists);
    if (spans.some((span) => isTestCode(after, span.end) || within(testsOf(after), span).length > 0)) return [];
    if (!isProgram(after) || !isSourceFile(after.file) || NOT_SHIPPED.test(after.file)) continue;
    const first = spans.find((span) => /\w/.test(cut(codeOf(after), span)));
    if (first && touchedCode(before) !== touchedCode(after))
      changed.push({ file: after.file, line: lineAt(after, first.start) });
  }
  const message = `The code of ${counted(changed.length, 'source file')} changes, and no test is added or changed.`;
  return changed.slice(0, 1).map((place) => ({ ...place, message }));
};
