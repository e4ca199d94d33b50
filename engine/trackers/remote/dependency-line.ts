// Where a service has no dependencies, or has them off, they are a line in the body.

const LINE = /^[ \t>*_-]*(?:depends on|blocked by)[*_: \t]+(#\d+(?:(?:[, \t]|and)+#\d+)*)/gim;

/** A line that says more than its list is a person's sentence: it is read, and never rewritten. */
const BARE_LINE = new RegExp(`${LINE.source}(?=[ \\t]*\\r?$)`, 'gim');

export function blockersIn(body: string): number[] {
  return [...body.matchAll(LINE)].flatMap(([, list = '']) => list.match(/\d+/g)?.map(Number) ?? []);
}

export function withBlocker(body: string, blocker: number): string {
  const [line] = body.matchAll(BARE_LINE);
  if (!line) return `${body.trimEnd()}\n\n**Depends on:** #${blocker}`.trimStart();
  const end = line.index + line[0].length;
  return `${body.slice(0, end)}, #${blocker}${body.slice(end)}`;
}

export function withoutBlocker(body: string, blocker: number): string {
  const rewritten = body.replace(BARE_LINE, (line, list: string) => {
    const left = (list.match(/#\d+/g) ?? []).filter((each) => each !== `#${blocker}`);
    return left.length > 0 ? line.replace(list, left.join(', ')) : '';
  });
  return rewritten === body ? body : rewritten.trimEnd();
}
