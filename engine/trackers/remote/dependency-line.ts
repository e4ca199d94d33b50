// Where a service has no dependencies, or has them off, they are a line in the body.

const LINE = /^[ \t>*_-]*(?:depends on|blocked by)[*_: \t]+(#\d+(?:(?:[, \t]|and)+#\d+)*)/gim;

export function blockersIn(body: string): number[] {
  return [...body.matchAll(LINE)].flatMap(([, list = '']) => list.match(/\d+/g)?.map(Number) ?? []);
}

export function withBlocker(body: string, blocker: number): string {
  const [line] = body.matchAll(LINE);
  if (!line) return `${body.trimEnd()}\n\n**Depends on:** #${blocker}`.trimStart();
  const end = line.index + line[0].length;
  return `${body.slice(0, end)}, #${blocker}${body.slice(end)}`;
}

export function withoutBlocker(body: string, blocker: number): string {
  const rewritten = body.replace(LINE, (line, list: string) => {
    const left = (list.match(/#\d+/g) ?? []).filter((each) => each !== `#${blocker}`);
    return left.length > 0 ? line.replace(list, left.join(', ')) : '';
  });
  return rewritten === body ? body : rewritten.trimEnd();
}
