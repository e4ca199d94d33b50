import { fetchTip, requireRemote } from '../git/remotes.ts';
import type { Project } from '../project.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import { isOwned, withOwned } from '../trackers/formats/owned-text.ts';
import { pullBody } from '../trackers/formats/pull.ts';
import { milestoneTitle } from '../trackers/formats/sprint.ts';
import { collect, type Forge, type NewPull, type Pull } from '../trackers/tracker.ts';

/** Opens the pull request, or updates Paceline's part of the one that these branches have. One that a person
 * has closed or merged, for this very commit, stands. */
export async function ensurePull(forge: Forge, key: string, wanted: NewPull, commit: string): Promise<Pull> {
  const counts = (pull: Pull): boolean =>
    pull.base === wanted.base && (pull.state === 'open' || (pull.commit === commit && isOwned(pull.body, key)));
  // The newest is enough: an older one that is still open would have kept a newer from being made.
  const [existing] = (await collect(forge.pulls({ head: wanted.head }), 1, ({ base }) => base === wanted.base)).filter(
    counts,
  );
  const body = withOwned(existing?.body ?? '', key, wanted.body);
  if (!existing) return forge.createPull({ ...wanted, body });
  if (body !== existing.body) await forge.updatePull(existing.number, { body });
  return existing;
}

/** The pull request of a sprint that has closed onto a guarded target. It is merged only if a person asked for that. */
export async function proposeSprint(project: Project, forge: Forge, sprint: Sprint): Promise<void> {
  if (!sprint.proposed || sprint.pull) return;
  const { commit, onto, merge } = sprint.proposed;
  const title = milestoneTitle(sprint.number, sprint.plan.title);
  const body = pullBody(
    sprint,
    sprint.plan.tasks.filter(({ id }) => progressOf(sprint, id).status === 'merged'),
    commit,
  );
  const pull = await ensurePull(forge, sprint.key, { title, body, head: sprint.branch, base: sprint.target }, commit);
  const tryMerge = async (): Promise<string | undefined> => {
    if (pull.state !== 'open') return pull.state === 'closed' ? 'It has been closed.' : undefined;
    const { name } = await requireRemote(project.repo, sprint.tracker?.repo ?? '');
    if ((await fetchTip(project.repo, name, sprint.target)) !== onto)
      return `${sprint.target} has moved since the two were verified together.`;
    return forge.merge({ ...pull, commit }, `Merge sprint ${sprint.number}: ${sprint.plan.title}`);
  };
  const declined = merge ? await tryMerge() : undefined;
  await project.record(sprint, [{ type: 'pull-linked', pull: { number: pull.number, url: pull.url, declined } }]);
}
