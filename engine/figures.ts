// Times and sums as people read them. The dashboard's page uses these too, so nothing here may need Node.

/** As in 45s, 3m05s and 2h07m. */
export function duration(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const pair = (count: number, large: string, small: string): string =>
    `${Math.floor(count / 60)}${large}${String(count % 60).padStart(2, '0')}${small}`;
  return seconds < 60
    ? `${seconds}s`
    : seconds < 3600
      ? pair(seconds, 'm', 's')
      : pair(Math.floor(seconds / 60), 'h', 'm');
}

/** Small sums keep two figures that are not zero, so that nothing spent reads as nothing. */
export const dollarText = (dollars: number): string =>
  `$${
    dollars > 0 && dollars < 0.1
      ? Number(dollars.toPrecision(2))
          .toFixed(8)
          .replace(/(?<=\.\d\d\d*?)0+$/, '')
      : dollars.toFixed(2)
  }`;

/** Time so far. It is still running if it has `since`. */
export interface Clock {
  ms: number;
  since?: number;
}

export const elapsed = ({ ms, since }: Clock, now: number): number => ms + (since === undefined ? 0 : now - since);

export const timeOfDay = (at: string | number): string => new Date(at).toTimeString().slice(0, 8);
