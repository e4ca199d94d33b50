import fs from 'node:fs';
import path from 'node:path';
import { makeRepo } from './repo.ts';

export const reportOf = async (repo, ...args) => JSON.parse(await repo.ok('report', ...args, '--json'));

/** A repository that holds a released version's journal. */
export function released(name) {
  const repo = makeRepo();
  const journal = fs.readFileSync(path.join(import.meta.dirname, '..', 'fixtures', name, 'journal.jsonl'), 'utf8');
  repo.write({ '.git/paceline/journal.jsonl': journal });
  return repo;
}

/** As an agent's CLI would have had it booked. With no dollars, the model has no price. */
export function book(repo, dollars, fields) {
  const usage = [{ model: 'own-model', input: 1000, output: 0, cache_read: 0, cache_write: 0, dollars }];
  const spent = [{ source: crypto.randomUUID(), role: 'executor', size: 'S', attempt: 1, usage, ...fields }];
  fs.appendFileSync(
    repo.journal,
    `${JSON.stringify({ at: new Date().toISOString(), sprint: 0, events: [], spent })}\n`,
  );
}
