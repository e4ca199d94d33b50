// Heckel's alignment: linear in the number of lines, and a moved line keeps its partner. git's own diff would do for
// UTF-8, but cannot read UTF-16.

/** For each line of one version, the index of its partner in the other, or -1. */
export interface Alignment {
  forward: Int32Array;
  backward: Int32Array;
}

/** The index of each line that occurs once, and -1 for the others. */
function uniques(lines: readonly string[], from: number, to: number): Map<string, number> {
  const places = new Map<string, number>();
  for (let index = from; index < to; index++) {
    const line = lines[index] ?? '';
    places.set(line, places.has(line) ? -1 : index);
  }
  return places;
}

export function align(before: readonly string[], after: readonly string[]): Alignment {
  const [old, now] = [before.map((line) => line.trim()), after.map((line) => line.trim())];
  const [forward, backward] = [new Int32Array(old.length).fill(-1), new Int32Array(now.length).fill(-1)];
  const pair = (a: number, b: number): boolean => {
    if (forward[a] !== -1 || backward[b] !== -1 || old[a] !== now[b]) return false;
    forward[a] = b;
    backward[b] = a;
    return true;
  };
  let [head, tail] = [0, 0];
  while (pair(head, head)) head++;
  while (pair(old.length - 1 - tail, now.length - 1 - tail)) tail++;
  const places = uniques(now, head, now.length - tail);
  for (const [line, index] of uniques(old, head, old.length - tail)) {
    if (/\w/.test(line)) pair(index, places.get(line) ?? -1);
  }
  for (const step of [1, -1]) {
    for (let index = step > 0 ? 0 : old.length - 1; index >= 0 && index < old.length; index += step) {
      const partner = forward[index] ?? -1;
      if (partner >= 0) pair(index + step, partner + step);
    }
  }
  return { forward, backward };
}
