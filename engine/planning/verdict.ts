// The score of a round of critique, and whether another follows.
import { counted, lines, listed } from '../text.ts';
import type { Criticism, Critique, Lens } from './events.ts';
import { criticJob, type Planning, type Registered } from './state.ts';

export const WEIGHTS: Record<Lens, number> = {
  claims: 3,
  completeness: 3,
  tests: 2,
  integration: 2,
  security: 3,
  performance: 1,
};
/** What a finding takes from its lens's 100 points until a critic has verified it. */
export const PENALTIES: Record<Criticism['severity'], number> = { blocking: 100, major: 70, minor: 15 };
const PASS = 75;

export const unresolved = (register: readonly Registered[]): Registered[] =>
  register.filter(({ state }) => state !== 'verified');

function scoreOf(register: readonly Registered[], lenses: readonly Lens[]): number {
  const lost = (lens: Lens): number =>
    unresolved(register).reduce((sum, found) => sum + (found.lens === lens ? PENALTIES[found.severity] : 0), 0);
  const points = lenses.reduce((sum, lens) => sum + WEIGHTS[lens] * Math.max(0, 100 - lost(lens)), 0);
  return Math.floor(points / lenses.reduce((sum, lens) => sum + WEIGHTS[lens], 0));
}

export function findingLine({ id, severity, lens, state, task, file, problem, remedy, rebuttal }: Registered): string {
  const place = [task && `task ${task}`, file].filter(Boolean).join(', ');
  return `${id} (${severity}, ${lens}, ${state})${place && ` ${place}`}: ${problem} Remedy: ${remedy}${rebuttal ? ` The planner's reply: ${rebuttal}` : ''}`;
}

/** All that is unresolved, with no floor, so that mending one of several grave findings counts as improving. */
const burden = (register: readonly Registered[]): number =>
  unresolved(register).reduce((sum, { lens, severity }) => sum + WEIGHTS[lens] * PENALTIES[severity], 0);

/** For the latest round, once its critics have ended. A rejection with no `cutOff` goes back to the planner. */
export function critiqueOf({ rounds, earlier, register, jobs }: Planning, mostRounds: number): Critique | undefined {
  const panel = rounds.at(-1)?.panel ?? [];
  if (panel.length === 0) return undefined;
  const hasReported = ([first]: Lens[]): boolean =>
    jobs.get(criticJob(first, earlier.length + rounds.length))?.state === 'done';
  const lenses = panel.filter(hasReported).flat();
  const skipped = panel.flat().filter((lens) => !lenses.includes(lens));
  const left = unresolved(register);
  const facts = { rounds: rounds.length, lenses, skipped, left: left.map(findingLine) };
  if (lenses.length === 0) return { ...facts, verdict: 'skipped' };

  const score = scoreOf(register, lenses);
  if (score >= PASS && !left.some(({ severity }) => severity === 'blocking'))
    return { ...facts, score, verdict: skipped.length > 0 ? 'skipped' : 'approved' };
  const before = rounds.at(-2)?.register;
  const isStalled = before && burden(register) >= burden(before);
  const cutOff = isStalled ? 'it stopped improving' : rounds.length >= mostRounds ? 'that is the limit' : undefined;
  return { ...facts, score, verdict: 'rejected', cutOff };
}

export function critiqueText({ verdict, score, rounds, cutOff, lenses, skipped, left }: Critique): string {
  const scored = `${score}% on ${listed(lenses)}, after ${counted(rounds, 'round')}`;
  const missing = `No critic reported on ${listed(skipped)}.`;
  const summary = {
    approved: `approved, ${scored}.`,
    rejected: `rejected, ${scored}; ${cutOff}.${skipped.length > 0 ? ` ${missing}` : ''}`,
    skipped: `skipped, which is no pass. ${missing}${score === undefined ? '' : ` The others gave ${scored}.`}`,
  }[verdict];
  return lines(summary, ...left.map((line) => `  ${line}`));
}
