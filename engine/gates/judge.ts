import type { Repository } from '../git/repository.ts';
import { GATES, type GateId, type Sighting } from './catalog.ts';
import { runGates } from './run.ts';
import { type GateSettings, levelOf } from './settings.ts';

/** What the built-in gates that are on see between two trees. */
export function readDiff(repo: Repository, from: string, to: string, settings: GateSettings): Promise<Sighting[]> {
  const only = (Object.keys(GATES) as GateId[]).filter((rule) => levelOf(settings, rule) !== 'off');
  return runGates(repo, from, to, { only });
}
