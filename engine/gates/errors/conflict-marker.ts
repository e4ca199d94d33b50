import { markdownRows } from '../../input/markdown.ts';
import { type Gate, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { lineAt, regions, spanAt } from '../syntax/source.ts';

/** `=======` alone underlines a heading, so only the outer two count. */
const MARKER = /^(?:<{7}|>{7})(?: \S.*)?$/gm;
const SHOWS_CONFLICTS = /\.(?:diff|patch|snap|rej)$|(?:^|\/)(?:testdata|_{0,2}fixtures_{0,2})\//;

function markers(side: Side): Mark[] {
  const found = touchedMatches(side, side.text, MARKER);
  if (found.length === 0 || SHOWS_CONFLICTS.test(side.file)) return [];
  const rows = /\.mdx?$/i.test(side.file) ? markdownRows(side.text) : [];
  // A real conflict may fall inside a code block too, so only a page about conflicts may show one there.
  const isAboutConflicts = rows.length > 0 && /conflict/i.test(side.text);
  const isShown = (offset: number): boolean =>
    (isAboutConflicts && rows[lineAt(side, offset) - 1]?.block !== undefined) ||
    (side.isTest && spanAt(regions(side).strings, offset) !== undefined);
  const left = found.filter(({ 0: marker, index }) => marker.length > 7 && !isShown(index));
  return left
    .filter(({ 0: marker }, index) => marker.startsWith('<') || !left[index - 1]?.[0].startsWith('<'))
    .map(({ index }) => ({ offset: index, message: 'A conflict marker is left in the file.' }));
}

export const conflictMarker: Gate = (change) => newMarks(change, markers);
