function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const [diagonal = 0, above = 0, left = 0] = [row[j], row[j + 1], next[j]];
      next.push(Math.min(diagonal + (a[i] === b[j] ? 0 : 1), above + 1, left + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** " Did you mean x?" for the known name that is within two typing slips of `typed`, or nothing. */
export function didYouMean(typed: string, known: Iterable<string>): string {
  let best: string | undefined;
  let fewest = Math.min(3, Math.ceil(typed.length / 2) + 1);
  for (const name of known) {
    if (Math.abs(name.length - typed.length) >= fewest) continue;
    const slips = distance(typed.toLowerCase(), name.toLowerCase());
    if (slips < fewest) [best, fewest] = [name, slips];
  }
  return best === undefined ? '' : ` Did you mean ${best}?`;
}
