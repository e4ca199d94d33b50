import { fenced, lines } from '../text.ts';

export type FailureKind = 'no-changes' | 'scope' | 'build' | 'test' | 'conflict' | 'timeout' | 'environment';

export interface Failure {
  kind: FailureKind;
  /** One sentence: what failed. */
  message: string;
  lastLines?: string;
  log?: string;
}

export function failureLine({ kind, message }: Failure): string {
  return `${kind}: ${message}`;
}

export function failureText(failure: Failure): string {
  const { lastLines, log } = failure;
  return lines(failureLine(failure), lastLines && fenced(lastLines), log && `Whole output: ${log}`);
}
