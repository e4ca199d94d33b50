import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { branchClass } from '../config/branches.ts';
import type { TrackerConfig } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { currentBranch, findTip, freeBranchName, listBranches, remoteDefaults } from '../git/branches.ts';
import { exclude, identity, requireRecentGit } from '../git/repository.ts';
import { assessPlan } from '../plan/assess.ts';
import type { Finding, Plan } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { digest, slug } from '../text.ts';
import { usesBacklog, withBacklog } from '../trackers/backlog.ts';
import { sprintNumberOf } from '../trackers/formats/sprint.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { commandsAt, followTarget } from './base.ts';
import type { Appraisal, Event, Opening } from './events.ts';
import { revise } from './revise.ts';
import type { Sprint } from './state.ts';

/** Claude Code makes each executor's worktree here, inside the user's checkout. */
export const HOST_WORKTREES = '**/.claude/worktrees/';

type StartingPoint = Pick<Opening, 'target' | 'base' | 'detected'>;

/** Where a sprint would start from. Refuses a repository that cannot hold one, before anything is written. */
export async function startingPoint({ repo }: Project): Promise<StartingPoint> {
  await requireRecentGit(repo.home);
  const target = await currentBranch(repo.checkout);
  if (!target)
    throw new Refusal('HEAD is detached, so the sprint would have no branch to land on. Switch to a branch first.');
  const base = await findTip(repo, target);
  if (!base) throw new Refusal(`${target} has no commits yet, and a sprint starts from one. Make a first commit.`);
  await identity(repo);
  const { branches } = loadConfig(repo.checkout).config;
  const kind = branches.strict ? branchClass(target, branches, await remoteDefaults(repo)) : 'development';
  if (kind !== 'development') {
    throw new Refusal(
      `${target} is a ${kind} branch, and branches.strict refuses to plan from one. Switch to a development branch first.`,
    );
  }
  return { target, base, detected: await commandsAt(repo, base) };
}

export function pinnedTracker({ kind, repo, pulls }: TrackerConfig): Opening['tracker'] {
  return kind === 'local' ? undefined : { kind, repo, pulls };
}

/** The numbers of the team's sprints. A tracker that is slow or down does not hold planning up. */
async function numbersInTracker(project: Project, config: TrackerConfig): Promise<number[]> {
  if (config.kind === 'local') return [];
  const signal = AbortSignal.any([project.signal, AbortSignal.timeout(5000)]);
  const milestones = await openTracker(project, config, 0, signal)
    .then((tracker) => tracker.listMilestones())
    .catch(() => []);
  return milestones.map(sprintNumberOf);
}

async function open(
  project: Project,
  start: StartingPoint,
  plan: Plan,
  source: string,
  appraised: Event,
): Promise<void> {
  const { repo, journal } = project;
  const branches = await listBranches(repo);
  const config = trackerConfig(project);
  const used = [
    ...(await numbersInTracker(project, config)),
    ...journal.read().keys(),
    ...branches.map((name) => Number(/^sprint\/(\d{1,6})-/.exec(name)?.[1] ?? 0)),
  ];
  const number = used.reduce((highest, each) => Math.max(highest, each), 0) + 1;
  const branch = freeBranchName('sprint', `${number}-${slug(plan.title, 'sprint')}`, branches);
  const checkout = path.relative(repo.commonDir, repo.checkout);
  const key = `sprint-${number}-${digest(plan).slice(0, 6)}`;
  const opening: Event = {
    type: 'sprint-opened',
    ...start,
    key,
    tracker: pinnedTracker(config),
    branch,
    checkout,
    plan,
    source,
  };
  exclude(repo, HOST_WORKTREES);
  await journal.append(() => ({ at: new Date().toISOString(), sprint: number, events: [opening, appraised] }));
}

async function resubmit(
  project: Project,
  sprint: Sprint,
  next: Plan,
  source: string,
  appraised: Event,
): Promise<Finding[]> {
  let findings: Finding[] = [];
  project.settings(sprint);
  await project.record(sprint, () => {
    const revision = revise(sprint, next);
    findings = revision.findings;
    const same = isDeepStrictEqual(revision.plan, sprint.plan) && source === sprint.source;
    return same ? [appraised] : [{ type: 'plan-submitted', plan: revision.plan, source }, appraised];
  });
  return findings;
}

/** The plan as it would be submitted, if it has no error here or in the tracker. */
export async function admitPlan(project: Project, source: string): Promise<{ plan?: Plan; findings: Finding[] }> {
  const assessed = await assessPlan(source, async () => project);
  if (!assessed.plan || !usesBacklog(assessed.plan)) return assessed;
  const { plan, findings } = await withBacklog(await openTracker(project), assessed.plan, project.findSprint());
  return findings.some(({ severity }) => severity === 'error')
    ? { findings }
    : { plan, findings: [...assessed.findings, ...findings] };
}

/** Opens a sprint with this plan, or makes it the plan of the one that is open. */
export async function submitPlan(
  project: Project,
  plan: Plan,
  source: string,
  appraisal: Appraisal,
): Promise<Finding[]> {
  const appraised: Event = { type: 'plan-appraised', ...appraisal };
  const start = project.findSprint() ? undefined : await startingPoint(project);
  // Under the lock, no task can merge between the reading of the old plan and the writing of the new one.
  return project.lock(
    'sprint',
    async () => {
      const sprint = project.findSprint();
      if (sprint) {
        await followTarget(project, sprint);
        return resubmit(project, sprint, plan, source, appraised);
      }
      await open(project, start ?? (await startingPoint(project)), plan, source, appraised);
      await followTarget(project, project.sprint());
      return [];
    },
    project.signal,
  );
}
