// Takes over, in this clone, a sprint that is open in the tracker. The tracker gives the plan, which is checked like
// any other and approved anew. The pushed branch is the proof of what is merged.
import path from 'node:path';
import { stringify } from 'yaml';
import { findTip, isAncestor, moveBranch, ref } from '../git/branches.ts';
import { git, tryGit } from '../git/git.ts';
import { fetchTip, requireRemote } from '../git/remotes.ts';
import { exclude, identity } from '../git/repository.ts';
import { mergeBase } from '../git/trees.ts';
import { checkPlan } from '../plan/check.ts';
import type { Plan } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { lines } from '../text.ts';
import { fieldsIn, taskIn } from '../trackers/formats/issue.ts';
import { sections } from '../trackers/formats/markdown.ts';
import { ownedContent, ownerKeys } from '../trackers/formats/owned-text.ts';
import { STATE_LINE } from '../trackers/formats/sprint.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { collect, type Milestone, type Tracker } from '../trackers/tracker.ts';
import { commandsAt, requireNotCheckedOut } from './base.ts';
import type { Event } from './events.ts';
import { HOST_WORKTREES, pinnedTracker } from './submit.ts';

interface Found {
  key: string;
  number: number;
  branch: string;
  target: string;
  plan: Plan;
  source: string;
  issues: Map<string, number>;
}

async function readSprint(tracker: Tracker, milestone: Milestone): Promise<Found> {
  const key = ownerKeys(milestone.description).at(-1) ?? '';
  const {
    sprint,
    branch,
    target,
    tasks: ids,
    notes = '',
    ...fields
  } = fieldsIn(sections(ownedContent(milestone.description, key) ?? '').get('plan'));
  if (typeof branch !== 'string' || typeof target !== 'string' || !/^\d{1,6}$/.test(String(sprint))) {
    throw new Refusal(
      `The milestone "${milestone.title}" holds no plan of Paceline's. Plan over its issues with \`/sprint-plan\` instead.`,
    );
  }
  const issues = new Map<string, number>();
  const listed = await collect(tracker.issues({ milestone: milestone.number }));
  const byKey = new Map(listed.flatMap((issue) => ownerKeys(issue.body).map((own) => [own, issue])));
  const tasks = String(ids)
    .split(' ')
    .map((id) => {
      const issue = byKey.get(`${key}/${id}`);
      if (!issue)
        throw new Refusal(
          `Task ${id} has no issue in "${milestone.title}". Ask whoever ran the sprint to run \`/sprint-sync\`.`,
        );
      issues.set(id, issue.number);
      return taskIn(ownedContent(issue.body, `${key}/${id}`) ?? '');
    });
  const source = `---\n${stringify({ ...fields, tasks }, { lineWidth: 0 })}---\n${notes}\n`;
  const { plan, findings } = checkPlan(source);
  if (!plan)
    throw new Refusal(
      lines(
        `The plan in "${milestone.title}" cannot be used. Mend its issues, or plan anew.`,
        ...findings.map(({ message }) => message.replace(/^Line \d+[,:] /, '')),
      ),
    );
  return { key, number: Number(sprint), branch, target, plan, source, issues };
}

/** Brings the two branches into this clone. The names come from the tracker, so git is asked whether they are names. */
async function fetchBranches(
  { repo }: Project,
  remote: string,
  { branch, target }: Found,
): Promise<{ tip: string; base: string }> {
  for (const name of [branch, target]) {
    const isName = !name.startsWith('-') && (await tryGit(repo.home, ['check-ref-format', ref(name)])).code === 0;
    if (!isName || !/^sprint[/-]/.test(branch))
      throw new Refusal("The milestone names a branch that cannot be a sprint's. Mend its Plan section.");
  }
  const tip = await fetchTip(repo, remote, branch);
  if (!tip)
    throw new Refusal(
      `${branch} is not on ${remote}. Ask whoever ran the sprint to run \`git push ${remote} ${branch}\`.`,
    );
  const localTarget = await findTip(repo, target);
  const targetTip = localTarget ?? (await fetchTip(repo, remote, target));
  if (!targetTip)
    throw new Refusal(`The sprint's target, ${target}, is not on ${remote}. Ask whoever ran the sprint to push it.`);
  const local = await findTip(repo, branch);
  if (local && !(await isAncestor(repo, local, tip)))
    throw new Refusal(`Your ${branch} has commits that ${remote} lacks. Push them, or rename your branch.`);
  await requireNotCheckedOut(repo, branch);
  if (!localTarget) await moveBranch(repo, target, targetTip);
  await moveBranch(repo, branch, tip, local);
  return { tip, base: await mergeBase(repo, targetTip, tip) };
}

async function progressEvents(
  { repo }: Project,
  { number, issues }: Found,
  base: string,
  tip: string,
): Promise<Event[]> {
  const log = await git(repo.home, [
    'log',
    '--topo-order',
    '--no-show-signature',
    '--format=%H%n%B%x00',
    `${base}..${tip}`,
    '--',
  ]);
  const merges = log.split('\0').map((entry) => entry.trim().split('\n'));
  // A pull request that a person merged on the service has no trailer, but its commit closes the task's issue.
  const isMergeOf = (task: string, rows: string[]): boolean =>
    (rows.includes(`Paceline-Sprint: ${number}`) && rows.includes(`Paceline-Task: ${task}`)) ||
    rows.includes(`Closes #${issues.get(task)}`);
  const placeOf = (task: string): number => merges.findIndex((rows) => isMergeOf(task, rows));
  const oldestFirst = [...issues].sort(([a], [b]) => placeOf(b) - placeOf(a));
  return oldestFirst.flatMap(([task, issue]): Event[] => {
    const commit = merges[placeOf(task)]?.[0];
    const merged: Event[] = commit
      ? [
          { type: 'task-verified', task, landing: { commit, head: commit, summary: '' } },
          { type: 'task-merged', task },
        ]
      : [];
    return [{ type: 'issue-linked', task, issue }, ...merged];
  });
}

export async function pickUp(project: Project): Promise<void> {
  const { repo, journal } = project;
  if (project.findSprint()) throw new Refusal('A sprint is open here already. See `/sprint-status`.');
  const config = trackerConfig(project);
  if (config.kind === 'local')
    throw new Refusal('A sprint can be picked up only from Gitea or GitHub. Connect one with `/sprint-setup`.');
  await identity(repo);
  const tracker = await openTracker(project, config);
  const milestone = (await tracker.listMilestones()).findLast(
    ({ state, description }) => state === 'open' && STATE_LINE.test(description),
  );
  if (!milestone) throw new Refusal(`${config.repo} has no open sprint. Plan one with \`/sprint-plan GOAL\`.`);
  const found = await readSprint(tracker, milestone);
  const { key, number, branch, target, plan, source } = found;
  if (journal.read().has(number))
    throw new Refusal(`This clone has had a sprint ${number} of its own. Pick this one up in a fresh clone.`);
  const { tip, base } = await fetchBranches(project, (await requireRemote(repo, config.repo ?? '')).name, found);
  const opening = {
    key,
    branch,
    target,
    base,
    plan,
    source,
    checkout: path.relative(repo.commonDir, repo.checkout),
    detected: await commandsAt(repo, base),
  };
  const events: Event[] = [
    { type: 'sprint-opened', ...opening, tracker: pinnedTracker(config), pickedUp: true },
    { type: 'milestone-linked', milestone: milestone.number },
    ...(await progressEvents(project, found, base, tip)),
  ];
  exclude(repo, HOST_WORKTREES);
  await project.lock('sprint', () =>
    journal.append(() => (project.findSprint() ? undefined : { at: new Date().toISOString(), sprint: number, events })),
  );
}
