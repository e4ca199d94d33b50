import { TrackerError } from '../tracker.ts';

const MAX_BODY = 65_536;

/** Paceline shortens its own text before it comes here. Whatever is still too long is somebody's, and is not cut. */
export function fit(body: string): string {
  if (body.length <= MAX_BODY || [...body].length <= MAX_BODY) return body;
  throw new TrackerError(
    "The text is past GitHub's limit of 65,536 characters. Shorten it, or put part of it in a comment.",
    422,
  );
}
