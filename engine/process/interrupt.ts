import { Refusal } from '../refusal.ts';

/** Aborts at Ctrl-C or a request to end, so that commands are stopped and work is kept. A second one ends at once. */
export function interruption(): AbortController {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(name, () =>
      controller.abort(new Refusal('Interrupted. The work so far is kept: run it again to go on.')),
    );
  }
  // A reader such as `head` may close the pipe early.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  return controller;
}
