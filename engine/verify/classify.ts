// Why a command failed: the code, or the machine that it ran on.
import type { ShellResult } from '../process/shell.ts';
import { DISK_FULL } from '../refusal.ts';
import { clip, oneLine } from '../text.ts';
import type { Failure, FailureKind } from './failure.ts';

export interface Step {
  /** As in "the build". */
  name: string;
  command: string;
  kind: FailureKind;
  input?: string;
  /** It fails unless a test ran. */
  needsTests?: boolean;
}

export const subjectOf = ({ name, command }: Pick<Step, 'name' | 'command'>): string =>
  `${name} (${clip(oneLine(command), 200)})`;

/** As dash, bash, env and cmd.exe say it. */
const NOT_FOUND =
  /([^\s:'‘]+)['’]?: (?:(?:command )?not found|No such file or directory)$|^'(.+)' is not recognized as an internal/m;

function missingProgram(command: string, { code, lastLines }: ShellResult): string | undefined {
  const module = /^\S*python\S*: No module named (\w+)$/m.exec(lastLines)?.[1];
  if (module && command.includes(`-m ${module}`)) return module;
  // 127 is a POSIX shell's "not found", and 9009 is cmd.exe's.
  if (code !== 127 && code !== 9009) return undefined;
  return NOT_FOUND.exec(lastLines)?.slice(1).find(Boolean) ?? '';
}

export const isDiskFull = ({ lastLines = '' }: Pick<Failure, 'lastLines'>): boolean => DISK_FULL.test(lastLines);

export function classify(step: Step, result: ShellResult, seconds: number): Failure {
  const subject = subjectOf(step);
  if (result.timedOut) return { kind: 'timeout', message: `${subject} was ended at its time limit of ${seconds} s.` };
  const missing = missingProgram(step.command, result);
  if (missing !== undefined) {
    const message = `${subject} needs ${missing ? `${clip(missing, 100)}, which` : 'a program that'} was not found.`;
    return { kind: 'environment', message, missing };
  }
  if (isDiskFull(result)) return { kind: 'environment', message: `${subject} ran out of disk space.` };
  const ending = result.code === null ? 'was killed' : `failed with exit status ${result.code}`;
  return { kind: step.kind, message: `${subject} ${ending}.` };
}
