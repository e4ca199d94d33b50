// What the tools on a tracker share.
import { branchClass } from '../config/branches.ts';
import { loadConfig } from '../config/load.ts';
import { currentBranch, remoteDefaults } from '../git/branches.ts';
import { checkoutRoot } from '../guard/disk.ts';
import type { Schema } from '../input/schema.ts';
import { Refusal } from '../refusal.ts';
import { asData } from '../trackers/formats/markdown.ts';
import { openTracker } from '../trackers/open.ts';
import { collect, type Tracker } from '../trackers/tracker.ts';
import type { Call, Outcome } from './operation.ts';

const PAGE_SIZE = 20;

export const NUMBER: Schema = { type: 'integer', minimum: 1 };
export const PAGE: Schema = { type: 'integer', minimum: 1, maximum: 1000 };
export const TEXT: Schema = { type: 'string', maxLength: 200_000 };
export const NAME: Schema = { type: 'string', minLength: 1, maxLength: 255 };
export const NAMES: Schema = { type: 'array', items: NAME, maxItems: 50 };
export const STATE: Schema = { type: 'string', enum: ['open', 'closed'] };

export const reading = async (call: Call): Promise<Tracker> => openTracker(await call.project());

/** Where the guard is on, an agent on a production branch only reads, and one on staging may also create issues. */
export async function writing(call: Call, isNewIssue = false): Promise<Tracker> {
  const project = await call.project();
  const sprint = project.findSprint();
  const { branches } = sprint?.approval?.terms ?? loadConfig(project.repo.checkout).config;
  const branch =
    (sprint || branches.strict) &&
    (await currentBranch(checkoutRoot(call.caller?.cwd ?? project.repo.checkout) ?? project.repo.checkout));
  const kind = branch ? branchClass(branch, branches, await remoteDefaults(project.repo)) : 'development';
  if (kind === 'production' || (kind === 'staging' && !isNewIssue)) {
    const may = kind === 'staging' ? 'read and create issues' : 'read';
    throw new Refusal(
      `Paceline stopped this call (${kind}-branch): on ${branch}, a ${kind} branch, an agent may only ${may}. Switch to a development branch, or ask the user to do it.`,
    );
  }
  const tracker = await openTracker(project);
  await tracker.requireWriteAccess();
  return tracker;
}

export const done = (text: string): Outcome => ({ ok: true, text });

export const shown = (what: string, value: unknown): Outcome => done(asData(what, JSON.stringify(value)));

/** One page of `items`, and the number of the next if there is one. */
export async function pageOf<T>(
  items: AsyncIterable<T> | T[],
  page = 1,
  keep?: (item: T) => boolean,
): Promise<{ items: T[]; next_page?: number }> {
  const found = Array.isArray(items) ? items : await collect(items, page * PAGE_SIZE + 1, keep);
  return {
    items: found.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE),
    next_page: found.length > page * PAGE_SIZE ? page + 1 : undefined,
  };
}
