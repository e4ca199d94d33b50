import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../host/sandbox.ts';

export const readPage = (page: string): string => fs.readFileSync(path.join(ROOT, 'docs', page), 'utf8');

const cellsOf = (row: string): string[] =>
  row
    .split(/(?<!\\)\|/)
    .slice(1, -1)
    .map((cell) => cell.trim());

/** The rows of every table on a page of the manual whose first column has this heading. */
export function rowsUnder(page: string, heading: string): string[][] {
  const tables = (readPage(page).match(/(?:^\|.*\n)+/gm) ?? []).map((table) =>
    table.trimEnd().split('\n').map(cellsOf),
  );
  const rows = tables.filter(([head]) => head?.[0] === heading).flatMap((table) => table.slice(2));
  if (rows.length === 0) throw new Error(`docs/${page} has no table that starts with "${heading}".`);
  return rows;
}

export const codeIn = (cell = ''): string[] => [...cell.matchAll(/`([^`]+)`/g)].map(([, code = '']) => code);
