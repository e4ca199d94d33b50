import { fenced, lines } from '../text.ts';

export type FailureKind =
  'no-changes' | 'scope' | 'build' | 'test' | 'conflict' | 'timeout' | 'environment' | 'gate' | 'unproven';

export interface Failure {
  kind: FailureKind;
  /** One sentence: what failed. */
  message: string;
  lastLines?: string;
  log?: string;
  /** For `environment`: what a shell or Python could not find. */
  missing?: string;
}

export function failureLine({ kind, message }: Failure): string {
  return `${kind}: ${message}`;
}

export function failureText(failure: Failure): string {
  const { lastLines, log } = failure;
  return lines(failureLine(failure), lastLines && fenced(lastLines), log && `Whole output: ${log}`);
}
