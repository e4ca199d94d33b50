export interface Row {
  line: number;
  text: string;
  /** On each row of a code block, its two fences included. Rows of one block share the object. */
  block?: CodeBlock;
}

export interface CodeBlock {
  language: string;
  /** The lines of its fences. */
  start: number;
  end?: number;
}

/**
 * Each line, with the code block that it is in. With `nesting`, a block of Markdown may hold blocks whose fences are
 * as long as its own, which CommonMark forbids and models often write.
 */
export function markdownRows(markdown: string, nesting = false): Row[] {
  let open: { block: CodeBlock; fence: string; inner: number } | undefined;
  return markdown.split(/\r?\n/).map((text, index) => {
    const line = index + 1;
    const [whole = '', mark] = /^ {0,3}(`{3,}|~{3,})/.exec(text) ?? [];
    const info = text.slice(whole.length).trim();
    if (!open) {
      if (!mark || (mark.startsWith('`') && info.includes('`'))) return { line, text };
      open = { block: { language: info.toLowerCase().split(' ')[0] ?? '', start: line }, fence: mark, inner: 0 };
      return { line, text, block: open.block };
    }
    const { block, fence } = open;
    if (mark?.startsWith(fence)) {
      if (info) open.inner += Number(nesting && /^(md|markdown)$/.test(block.language));
      else if (open.inner-- === 0) {
        block.end = line;
        open = undefined;
      }
    }
    return { line, text, block };
  });
}

export interface Item {
  /** Without its marker or checkbox, and with all that is nested in it. */
  text: string;
  rows: Row[];
}

const MARKER = /^([ \t]*)(?:[-*+•]|\d{1,9}[.)])[ \t]+(?:\[[ xX]\] +)?/;

/** The outermost items of the lists among `rows`. */
export function listItems(rows: readonly Row[]): Item[] {
  const items: { indent: number; rows: Row[] }[] = [];
  let open: (typeof items)[number] | undefined;
  for (const row of rows) {
    if (!row.text) continue;
    const indent = row.text.length - row.text.trimStart().length;
    const wrapped = open?.rows.at(-1)?.line === row.line - 1 && !row.block && !/^(#|\*\*|---)/.test(row.text);
    if (open && indent > open.indent + 1) open.rows.push(row);
    else if (!row.block && MARKER.test(row.text)) {
      open = { indent, rows: [row] };
      items.push(open);
    } else if (wrapped) open?.rows.push(row);
    else open = undefined;
  }
  return items.map((item) => {
    const parts = item.rows.map(({ text }, index) => text.replace(MARKER, index === 0 ? '' : '- ').trim());
    return { text: parts.join('\n'), rows: item.rows };
  });
}
