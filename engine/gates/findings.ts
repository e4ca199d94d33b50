import type { Severity } from '../plan/plan.ts';
import { clip, counted, lines, oneLine } from '../text.ts';
import type { Sighting } from './catalog.ts';
import { type GateSettings, levelOf } from './settings.ts';

export interface GateFinding extends Omit<Sighting, 'rule'> {
  rule: string;
  severity: Severity;
}

export type Seen = Omit<GateFinding, 'severity'>;

const ORDER: Severity[] = ['error', 'warning', 'note'];

export const isError = ({ severity }: GateFinding): boolean => severity === 'error';

/** Gives each sighting its severity, the gravest first. What the approved plan declared is only a note. */
export function weigh(
  seen: readonly Seen[],
  settings: GateSettings,
  isIntended?: (seen: Seen) => boolean,
): GateFinding[] {
  const findings = seen.flatMap((each): GateFinding[] => {
    const { rule, file, line, message } = each;
    const severity = levelOf(settings, rule);
    if (severity === 'off') return [];
    if (!isIntended?.(each)) return [{ rule, severity, file, line, message }];
    return [{ rule, severity: 'note', file, line, message: `${message} The plan declares this.` }];
  });
  return findings.sort((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));
}

export const placeOf = ({ file, line }: Pick<Seen, 'file' | 'line'>): string => `${clip(oneLine(file), 300)}:${line}`;

export function gateLines(findings: readonly GateFinding[], most = findings.length): string {
  return lines(
    ...findings
      .slice(0, most)
      .map((each) => `${placeOf(each)}: ${each.severity} (${each.rule}) ${oneLine(each.message)}`),
    findings.length > most && `And ${counted(findings.length - most, 'more finding')}.`,
  );
}
