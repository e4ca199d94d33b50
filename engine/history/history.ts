import type { Repository } from '../git/repository.ts';
import { type History, learn } from './learn.ts';
import { readCommits, readPaths, resolveCommit } from './log.ts';

export type { Companion } from './companions.ts';
export type { History } from './learn.ts';

let last: { key: string; history: Promise<History> } | undefined;

/** What the commits up to `commit` teach about the files that exist there. */
export async function learnHistory(repo: Repository, commit: string): Promise<History> {
  // A branch's name would be a stale key once the branch moved.
  const id = await resolveCommit(repo, commit);
  const key = `${id} ${repo.commonDir}`;
  if (last?.key === key) return last.history;
  const history = Promise.all([readCommits(repo, id), readPaths(repo, id)]).then((read) => learn(...read));
  last = { key, history };
  history.catch(() => {
    if (last?.history === history) last = undefined;
  });
  return history;
}
