import { forecast } from '../plan/forecast.ts';
import type { Project } from '../project.ts';
import { planningCommit } from '../sprint/base.ts';
import type { Issue } from '../trackers/tracker.ts';
import { learnHistory } from './history.ts';

const GUESSES = 5;

/** Batches of issues that respect their dependencies and will probably share no file. `steps` are named by number. */
export async function sideBySide(
  project: Project,
  issues: ReadonlyMap<number, Issue>,
  steps: readonly { id: string; after: string[] }[],
): Promise<{ side_by_side_guess: number[][]; likely_files: Record<string, string[]> }> {
  const commit = await planningCommit(project);
  const history = commit ? await learnHistory(project.repo, commit) : undefined;
  const guessed = steps.map((step) => {
    const { title = '', body = '' } = issues.get(Number(step.id)) ?? {};
    const files = history?.likelyFiles(`${title}\n${body.slice(0, 5000)}`, GUESSES) ?? [];
    return { ...step, size: 'S' as const, files };
  });
  return {
    side_by_side_guess: forecast(guessed, guessed.length).batches.map((batch) => batch.map(Number)),
    likely_files: Object.fromEntries(guessed.map(({ id, files }) => [id, files])),
  };
}
