import { explain } from '../refusal.ts';

export interface Problem {
  rule: string;
  severity: 'error' | 'warning' | 'note';
  message: string;
  fix: string;
  /** Mends it in a way that can lose nothing, and says what it did. A refusal says why it is left, and the way on. */
  repair?(): Promise<string>;
}

export interface Result {
  /** What was found to be so, in a few words. */
  summary: string;
  problems?: Problem[];
  /** What it needs is broken, and another check has said so. */
  skipped?: boolean;
}

export const REPAIR = 'Run `/sprint-doctor --repair`';

export const skipped = (needs: string): Result => ({ summary: `not checked without ${needs}`, skipped: true });

/** A refusal names its cause in one sentence, and then the way on. `fix` is for an error that names none. */
export function problemFrom(
  error: unknown,
  rule: string,
  severity: Problem['severity'] = 'error',
  fix = 'Mend that, and run `/sprint-doctor` again.',
): Problem {
  const text = explain(error);
  const end = text.search(/(?<=\.) [A-Z]/);
  return {
    rule,
    severity,
    ...(end < 0 ? { message: text, fix } : { message: text.slice(0, end), fix: text.slice(end + 1) }),
  };
}

/** The problem, if `work` refuses. */
export function refusalOf(work: Promise<unknown>, rule: string, severity?: Problem['severity']): Promise<Problem[]> {
  return work.then(
    () => [],
    (error) => [problemFrom(error, rule, severity)],
  );
}

/** A path or a branch, as one word of a command that a person will paste. */
export function quoted(word: string): string {
  if (/^[\w./:@-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
