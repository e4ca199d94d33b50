/** The engine declines. The message names the cause and the way on, and is shown as it is. */
export class Refusal extends Error {}

/** The request itself is malformed: an unknown verb, a missing argument. */
export class Misuse extends Refusal {}

const SYSTEM_ADVICE: Record<string, string> = {
  ENOSPC: 'The disk is full. Free some space and try again',
  EACCES: 'Permission was denied. Check who owns the file and try again',
  EROFS: 'The file system is read-only',
};

export function errorCode(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}

/** As the system, Node and git each say it. */
export const DISK_FULL = /no space left on device|disk quota exceeded|out of diskspace/i;

/** Any thrown value as a message for a person, with no stack trace. */
export function explain(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  const message = error instanceof Error ? error.message : String(error);
  const advice = SYSTEM_ADVICE[errorCode(error) ?? ''];
  return advice ? `${advice} (${message}).` : `Paceline could not go on: ${message}`;
}
