import type { Repository } from '../git/repository.ts';
import type { GateId, Sighting } from './catalog.ts';
import type { Gate } from './change/change.ts';
import { readChange } from './change/read.ts';
import { conflictMarker } from './errors/conflict-marker.ts';
import { destructiveMigration } from './errors/destructive-migration.ts';
import { neuteredRunner } from './errors/neutered-runner.ts';
import { secret } from './errors/secret.ts';
import { skippedTest } from './errors/skipped-tests.ts';
import { stub } from './errors/stub.ts';
import { weakenedTest } from './errors/weakened-tests.ts';
import { copiedBlock } from './warnings/copied-block.ts';
import { debugPrint, localAddress, suppression, todo } from './warnings/leftovers.ts';
import { missingLabel } from './warnings/missing-label.ts';
import { noAssertion } from './warnings/no-assertion.ts';
import { specialCase } from './warnings/special-case.ts';
import { staleReadme } from './warnings/stale-readme.ts';
import { swallowedError } from './warnings/swallowed-error.ts';
import { untestedChange } from './warnings/untested-change.ts';

const BUILT_IN: Record<GateId, Gate> = {
  'skipped-test': skippedTest,
  'weakened-test': weakenedTest,
  'neutered-runner': neuteredRunner,
  secret,
  'conflict-marker': conflictMarker,
  stub,
  'destructive-migration': destructiveMigration,
  'special-case': specialCase,
  'swallowed-error': swallowedError,
  suppression,
  'debug-print': debugPrint,
  todo,
  'copied-block': copiedBlock,
  'local-address': localAddress,
  'untested-change': untestedChange,
  'no-assertion': noAssertion,
  'stale-readme': staleReadme,
  'missing-label': missingLabel,
};

const MOST_PER_FILE = 10;

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
const inOrder = (a: Sighting, b: Sighting): number =>
  compare(a.file, b.file) || a.line - b.line || compare(a.rule, b.rule);

/** One sighting for a line, and the first few for a file. */
function capped(sightings: Sighting[]): Sighting[] {
  const lines = new Map<string, Set<number>>();
  return sightings.sort(inOrder).filter(({ file, line }) => {
    const shown = lines.get(file) ?? new Set();
    if (shown.has(line) || shown.size >= MOST_PER_FILE) return false;
    lines.set(file, shown.add(line));
    return true;
  });
}

/** What the built-in gates see in the change between two commits or trees, by file and line. */
export async function runGates(
  repo: Repository,
  from: string,
  to: string,
  { only }: { only?: readonly GateId[] } = {},
): Promise<Sighting[]> {
  const change = await readChange(repo, from, to);
  const sightings: Sighting[][] = [];
  for (const [rule, gate] of Object.entries(BUILT_IN) as [GateId, Gate][]) {
    if (only && !only.includes(rule)) continue;
    sightings.push(capped((await gate(change)).map((seen) => ({ rule, ...seen }))));
  }
  return sightings.flat().sort(inOrder);
}
