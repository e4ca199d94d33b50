import { listItems, type Row } from '../../input/markdown.ts';
import { Refusal } from '../../refusal.ts';
import { MAX_TASKS } from '../plan.ts';
import { IMPLEMENTATION, type Reading, textOf } from './outline.ts';
import { type Action, actionIn, fileHeading, leadingPath, pathFinder } from './paths.ts';

interface Mention {
  path: string;
  line: number;
  action?: Action;
}

/** A row of the Dependency Graph. */
export interface Placing extends Mention {
  phase?: number;
  dependsOn: string;
}

export interface PlannedFile extends Mention {
  action: Action;
  /** Its section, with the heading. Empty for a file that is only listed. */
  rows: Row[];
  placings: Placing[];
}

const PART_OF_FILE = /^(purpose|(total )?changes?|implementation|reference|migration|dependencies|provides|tests?)\b/;

function readList(reading: Reading): Mention[] {
  return reading.chapter('files').flatMap(({ name, rows }) =>
    rows.flatMap((row) => {
      const found = leadingPath(listItems([row])[0]?.text ?? '');
      if (!found || (!row.text.includes('`') && !/^\S+$/.test(found.path))) return [];
      if (!found.remark) reading.take([row]);
      return { path: found.path, line: row.line, action: actionIn(name) ?? actionIn(found.remark) };
    }),
  );
}

function readGraph(reading: Reading): Placing[] {
  const placings: Placing[] = [];
  let columns: number[] | undefined;
  let phase: number | undefined;
  for (const row of reading.chapter('dependency graph').flatMap(({ rows }) => rows)) {
    if (!row.text.includes('|')) {
      if (row.text) columns = undefined;
      continue;
    }
    const cells = row.text.trim().replace(/^\|/, '').split('|');
    const names = cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
    const header = [/^phase$/, /^(files?|filepath|path)$/, /^action$/, /^depend/].map((column) =>
      names.findIndex((name) => column.test(name)),
    );
    const isHeader = header[1] !== -1 && (header[0] !== -1 || header[3] !== -1);
    if (isHeader) columns = header;
    if (!columns) continue;
    const [phaseCell = '', file = '', action = '', dependsOn = ''] = columns.map((index) => cells[index]?.trim());
    if (!isHeader && !/^[\s|:-]*$/.test(row.text)) {
      const path = leadingPath(file)?.path;
      if (path === undefined) continue;
      // A table may give a phase on its first row only.
      phase = Number(/\d+/.exec(phaseCell)?.[0] ?? phase);
      placings.push({ path, line: row.line, action: actionIn(action), dependsOn, ...(phase >= 0 && { phase }) });
    }
    reading.take([row]);
  }
  return placings;
}

function readSections(reading: Reading, mentions: readonly Mention[]): Map<string, PlannedFile> {
  const listed = new Map(mentions.map((mention) => [mention.path, mention]));
  const files = new Map<string, PlannedFile>();
  let open: { file: PlannedFile; level: number } | undefined;
  for (const section of reading.sections) {
    const { chapter, level, title, name, heading, rows } = section;
    // A `##` within one file's instructions does not hide the files after it.
    const belongs = level > 2 && (chapter === IMPLEMENTATION || (files.size > 0 && fileHeading(title)));
    if (!belongs) {
      open = undefined;
      continue;
    }
    const below = open !== undefined && level > open.level;
    const named = fileHeading(title) ?? (below ? undefined : listed.get(leadingPath(title)?.path ?? ''));
    if (named) {
      const { path, action = 'edit' } = named;
      open = { file: files.get(path) ?? { path, action, line: heading.line, rows: [], placings: [] }, level };
      files.set(path, open.file);
    } else if (!below && !(open && PART_OF_FILE.test(name))) {
      open = undefined;
      if (textOf(rows)) reading.warn(heading.line, `"${title}" names no file, so it is in the notes and in no task.`);
    }
    if (!open) continue;
    for (const row of [heading, ...rows]) open.file.rows.push(row);
    reading.take([heading, ...rows]);
  }
  return files;
}

/** Every file that has a section, is listed under Files or is in the graph. */
export function readFiles(reading: Reading): PlannedFile[] {
  const placings = readGraph(reading);
  const list = readList(reading);
  const files = readSections(reading, [...placings, ...list]);
  const withSection = pathFinder([...files.values()]);
  const fileFor = ({ path, line, action = 'edit' }: Mention, beside: ReadonlySet<string>): PlannedFile => {
    const alike = withSection(path);
    // Where a list has both, `package.json` is not short for `web/package.json`.
    const known = files.get(path) ?? (alike && !beside.has(alike.path) ? alike : undefined);
    if (known) return known;
    const outcome = action === 'delete' ? 'only deletes it' : 'has no instructions. Add a section, or unlist the file';
    reading.warn(line, `${path} has no section under Implementation Plan, so its task ${outcome}.`);
    const file: PlannedFile = { path, line, action, rows: [], placings: [] };
    files.set(path, file);
    return file;
  };
  const inGraph = new Set(placings.map(({ path }) => path));
  for (const placing of placings) fileFor(placing, inGraph).placings.push(placing);
  const inList = new Set(list.map(({ path }) => path));
  for (const mention of list) fileFor(mention, inList);
  const excess = [...files.values()][MAX_TASKS];
  if (excess) {
    throw new Refusal(`Line ${excess.line}: the plan is past the limit of 2,000 files. Split it into several plans.`);
  }
  return [...files.values()];
}
