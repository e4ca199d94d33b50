// With tracker.pulls set to review or green, a verified task lands through a pull request of its own.

import { attest } from '../attest/notes.ts';
import { isAncestor, moveBranch, tipOf } from '../git/branches.ts';
import { fetchTip, push, requireRemote } from '../git/remotes.ts';
import { commitTree, mergeTrees, treeOf } from '../git/trees.ts';
import type { Task } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { explain, Refusal } from '../refusal.ts';
import { approvedTasks, checksOf } from '../sprint/approval.ts';
import { requireNotCheckedOut } from '../sprint/base.ts';
import type { Event, Proposal } from '../sprint/events.ts';
import { progressOf, proposedTasks, type Sprint } from '../sprint/state.ts';
import { clip, digest, listed } from '../text.ts';
import { mergeMessage } from '../trackers/formats/commits.ts';
import { asData } from '../trackers/formats/markdown.ts';
import { pullBody } from '../trackers/formats/pull.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import type { Forge, Pull } from '../trackers/tracker.ts';
import type { Run } from '../verify/evidence.ts';
import type { Failure } from '../verify/failure.ts';
import { verifyCommit } from '../verify/verify.ts';
import { ensurePull } from './sprint-pull.ts';

/** A service takes a moment to start its checks, or to show a push. Until this many polls have passed, it may yet. */
const GRACE_POLLS = 3;
/** A service declines a merge in the same words while it is still checking as when it never will. */
const MERGE_TRIES = 5;

class TaskPull {
  /** What ran on the trial merge. */
  private laterRuns: Run[] = [];

  constructor(
    private readonly project: Project,
    private readonly sprint: Sprint,
    private readonly forge: Forge,
    private readonly remote: string,
    private readonly task: Task,
    private readonly proposal: Proposal,
  ) {}

  /** Takes the task as far as it can go now. */
  async advance(): Promise<void> {
    const { sprint, task, proposal } = this;
    const pull = await this.pull();
    const { pulls: mode, poll } = trackerConfig(this.project, sprint);
    const isSettled = Date.now() - (progressOf(sprint, task.id).pushedAt ?? 0) >= GRACE_POLLS * poll * 1000;
    if (pull.base !== sprint.branch)
      return this.stop(`its pull request #${pull.number} no longer leads into ${sprint.branch}`);
    if (pull.state === 'merged') return this.adopt();
    if (pull.state === 'closed') return this.stop(`its pull request #${pull.number} was closed`);
    if (pull.commit !== proposal.commit)
      return isSettled
        ? this.stop(`someone has pushed to its pull request #${pull.number}, which Paceline has not verified`)
        : undefined;
    const { review, remarks, checks } = await this.forge.readiness(pull);
    if (review === 'changes')
      return this.stop(
        asData(`a reviewer asked for changes to pull request #${pull.number}`, clip(remarks.join('\n'), 3000)),
      );
    if (checks === 'red') return this.stop(`a check of its pull request failed: ${pull.url}`);
    const isGreen = checks === 'green' || (checks === 'none' && (isSettled || mode === 'review'));
    if (isGreen && (mode === 'green' || review === 'approved')) await this.merge(pull);
  }

  private record(...events: Event[]): Promise<void> {
    const progress = progressOf(this.sprint, this.task.id);
    return this.project.record(this.sprint, () =>
      progress.status === 'proposed' && progress.proposal === this.proposal ? events : [],
    );
  }

  private stop(reason: string): Promise<void> {
    return this.record({ type: 'task-stopped', task: this.task.id, by: 'engine', reason });
  }

  private async pull(): Promise<Pull> {
    const { project, sprint, task, proposal, remote } = this;
    const { pull: known, pushed, branch = '' } = progressOf(sprint, task.id);
    const existing = known && (await this.forge.getPull(known.number));
    if (existing) return existing;
    await this.catchUp();
    // Commits that someone else has pushed to the task's branch stay there, and the work goes under another name.
    const there = await fetchTip(project.repo, remote, branch);
    const isOurs = there === undefined || there === pushed || there === proposal.commit;
    const head = isOurs ? branch : `${branch}-${proposal.commit.slice(0, 7)}`;
    await push(project.repo, remote, proposal.commit, head, isOurs ? there : undefined);
    await this.record({ type: 'task-pushed', task: task.id, commit: proposal.commit });
    const wanted = {
      title: `${task.type}: ${task.title}`,
      body: pullBody(sprint, [task], proposal.commit),
      head,
      base: sprint.branch,
    };
    const pull = await ensurePull(this.forge, `${sprint.key}/${task.id}`, wanted, proposal.commit);
    await this.record({ type: 'task-pull-linked', task: task.id, pull: { number: pull.number, url: pull.url } });
    project.report(`${task.id}: waits for ${pull.url}`);
    return pull;
  }

  /** Makes the sprint's branch the same here and on the remote, where pull requests move it. Returns its tip. */
  private async catchUp(): Promise<string> {
    const { sprint, remote } = this;
    const { repo } = this.project;
    const [local, there] = [await tipOf(repo, sprint.branch), await fetchTip(repo, remote, sprint.branch)];
    if (there === local) return local;
    if (!there || !(await isAncestor(repo, local, there)))
      return push(repo, remote, local, sprint.branch).then(() => local);
    await requireNotCheckedOut(repo, sprint.branch);
    await moveBranch(repo, sprint.branch, there, local);
    return there;
  }

  /** Others may have merged while it waited, so what the service's merge will give is proved first. */
  private async failureOn(tip: string): Promise<Failure | undefined> {
    const { project, sprint, task, proposal } = this;
    if (await isAncestor(project.repo, tip, proposal.commit)) return undefined;
    const { tree, conflicts } = await mergeTrees(project.repo, tip, proposal.commit);
    if (conflicts.length > 0)
      return { kind: 'conflict', message: `the sprint's branch has also changed ${listed(conflicts)}.` };
    const merged = await commitTree(project.repo, tree, [tip, proposal.commit], 'Trial merge');
    const logName = `pull-${progressOf(sprint, task.id).pull?.number}`;
    const { failure, bench } = await verifyCommit(project, sprint, merged, logName, checksOf(sprint, task));
    this.laterRuns = failure ? [] : bench.runs;
    return failure;
  }

  private async merge(pull: Pull): Promise<void> {
    const { sprint, task, proposal } = this;
    const progress = progressOf(sprint, task.id);
    const tip = await this.catchUp();
    const failure = progress.pull?.provedOn === tip ? undefined : await this.failureOn(tip);
    if (failure) {
      const final = progress.attempts + 1 >= progress.lastAttempt;
      return this.record(
        { type: 'task-rejected', task: task.id, failure, final },
        ...(final ? [] : [{ type: 'task-released', task: task.id } as const]),
      );
    }
    this.project.journal.read();
    if (progress.status !== 'proposed' || progress.proposal !== proposal) return;
    const declined = await this.forge.merge(pull, mergeMessage(sprint, task, progress));
    if (!declined) return this.adopt();
    const tries = (progress.pull?.tries ?? 0) + 1;
    if (tries >= MERGE_TRIES) return this.stop(`its pull request could not be merged. ${declined}`);
    await this.record({
      type: 'task-pull-linked',
      task: task.id,
      pull: { number: pull.number, url: pull.url, declined, tries, provedOn: tip },
    });
  }

  private async adopt(): Promise<void> {
    const { task, proposal } = this;
    const { repo } = this.project;
    const commit = await this.catchUp();
    const tree = await treeOf(repo, commit);
    // A person may have squashed it, and then the work is there without its commit.
    const isThere =
      (await isAncestor(repo, proposal.commit, commit)) ||
      (await mergeTrees(repo, commit, proposal.commit)).tree === tree;
    if (!isThere) return this.stop(`its pull request is merged, but ${this.sprint.branch} does not hold its work`);
    const { head, summary, evidence } = proposal;
    const runs = [...(evidence?.runs ?? []), ...this.laterRuns];
    // The service made this commit, so it is vouched for only if its very tree was tested.
    if (evidence && runs.some((run) => run.tree === tree))
      await attest(this.project, this.sprint, commit, { ...evidence, runs, action: 'merge', task });
    const landing = { commit, head, summary, evidence };
    await this.project.record(this.sprint, [
      { type: 'task-verified', task: task.id, landing },
      { type: 'task-merged', task: task.id },
    ]);
    this.project.report(`${task.id}: merged`);
  }
}

async function advanceAll(project: Project, sprint: Sprint): Promise<void> {
  const config = trackerConfig(project, sprint);
  const { forge } = await openTracker(project, config);
  if (!forge) throw new Refusal('The built-in tracker has no pull requests.');
  const remote = (await requireRemote(project.repo, config.repo ?? '')).name;
  project.journal.read();
  const errors: unknown[] = [];
  for (const id of proposedTasks(sprint)) {
    const { proposal } = progressOf(sprint, id);
    const task = approvedTasks(sprint).get(id);
    if (!task || !proposal || proposal.definition !== digest(task))
      await project.record(sprint, [{ type: 'task-released', task: id }]);
    else
      await new TaskPull(project, sprint, forge, remote, task, proposal).advance().catch((error) => errors.push(error));
  }
  if (errors.length > 0) throw errors[0];
}

const lastLook = new WeakMap<Sprint, { at: number; waiting: string; trouble?: string }>();

/** Looks at the tasks' pull requests, at most once a poll. Returns the trouble, if any: the tasks then just wait. */
export async function advancePulls(project: Project, sprint: Sprint): Promise<string | undefined> {
  const waiting = proposedTasks(sprint).join();
  if (!waiting) return undefined;
  const last = lastLook.get(sprint);
  if (last?.waiting === waiting && Date.now() - last.at < trackerConfig(project, sprint).poll * 1000)
    return last.trouble;
  const trouble = await project
    .lock('sprint', () => advanceAll(project, sprint), project.signal)
    .then(() => undefined, explain);
  if (trouble && trouble !== last?.trouble) project.report(trouble);
  lastLook.set(sprint, { at: Date.now(), waiting, trouble });
  return trouble;
}
