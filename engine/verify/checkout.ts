// The clean checkout in which everything is judged. Whoever uses it holds the sprint lock.

import fs from 'node:fs/promises';
import path from 'node:path';
import { git } from '../git/git.ts';
import { treeOf } from '../git/trees.ts';
import { addWorktree, adminDir, fillWith, removeWorktree } from '../git/worktrees.ts';
import { together } from '../process/together.ts';
import type { Project } from '../project.ts';
import { requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import type { Failing } from './baseline.ts';
import type { Step } from './classify.ts';
import type { Failure } from './failure.ts';
import { forgetResults, Results } from './results.ts';
import { type Bench, buildStep } from './steps.ts';
import { clean, setUpWarm } from './warm.ts';

const NAME = 'verify';
/** What a killed command, or a merge that was not committed, leaves. Nobody else may be using this checkout. */
const LEFTOVERS = [
  'index.lock',
  'HEAD.lock',
  'MERGE_HEAD',
  'MERGE_MSG',
  'MERGE_MODE',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
];

export async function removeCleanCheckout(project: Project): Promise<void> {
  const dir = project.workPath(NAME);
  await fs.rm(dir, { recursive: true, force: true });
  await removeWorktree(project.repo, dir);
  forgetResults(project);
}

/** How far the checkout has been got ready for one bench, and its copies. */
interface Stay {
  isSetUp?: boolean;
  isBuilt?: boolean;
}

export interface CleanBench extends Bench {
  /** HEAD. `tree` is staged on it. */
  commit: string;
  stay: Stay;
}

/** Several benches can take turns in it. A bench's files are put back, set up and built when a command needs them. */
export class CleanCheckout {
  private current?: Stay;

  constructor(
    readonly project: Project,
    readonly sprint: Sprint,
    private readonly results = new Results(project, sprint),
  ) {}

  /** The failures of the repository's tests that do not count just now. */
  accepted(): Failing | undefined {
    const { starts, suite } = this.sprint;
    return starts > 0 && suite?.command === requireApproval(this.sprint).terms.test ? suite?.known : undefined;
  }

  /** A bench with a new log. Nothing is checked out yet. */
  async bench(commit: string, logName: string, signal: AbortSignal, staged?: string): Promise<CleanBench> {
    const { project, sprint } = this;
    const log = project.logFile(sprint, logName);
    await fs.rm(log, { force: true });
    const { terms, acceptBaseline } = requireApproval(sprint);
    const accepted = this.accepted();
    const tree = staged ?? (await treeOf(project.repo, commit));
    const keepsGoing = acceptBaseline || accepted !== undefined;
    return { dir: project.workPath(NAME), terms, log, signal, commit, tree, runs: [], accepted, keepsGoing, stay: {} };
  }

  /** Exactly the bench's files: nothing ignored, and nothing from an earlier run but the dependencies. */
  async enter(bench: CleanBench): Promise<void> {
    const { dir, commit, tree, stay } = bench;
    if (this.current === stay) return;
    this.leave();
    const admin = adminDir(dir);
    if (admin) await Promise.all(LEFTOVERS.map((name) => fs.rm(path.join(admin, name), { force: true })));
    else {
      await fs.rm(dir, { recursive: true, force: true });
      await addWorktree(this.project.repo, dir, commit);
    }
    await together(
      fillWith(dir, tree).then(() => clean(bench)),
      git(dir, ['update-ref', '--no-deref', 'HEAD', commit]),
    );
    this.current = Object.assign(stay, { isSetUp: false, isBuilt: false });
  }

  /** For when its files are no longer any bench's. */
  leave(): void {
    this.current = undefined;
  }

  async setUp(bench: CleanBench): Promise<Failure | undefined> {
    await this.enter(bench);
    if (bench.stay.isSetUp) return undefined;
    const failure = await setUpWarm(this.project.repo, bench, this.project.checkoutOf(this.sprint));
    bench.stay.isSetUp = !failure;
    return failure;
  }

  async build(bench: CleanBench, once = false): Promise<Failure | undefined> {
    const { terms, stay } = bench;
    const unready = await this.setUp(bench);
    if (unready || stay.isBuilt || !terms.build) return unready;
    const failure = await this.results.run(bench, buildStep(terms.build), { once }, true);
    stay.isBuilt = !failure;
    return failure;
  }

  /** Runs `steps` up to the first failure, but none whose result on this tree is known. */
  async run(bench: CleanBench, steps: readonly Step[], once = false): Promise<Failure | undefined> {
    for (const step of steps) {
      const isBuild = step.kind === 'build';
      const prepare = (): Promise<Failure | undefined> => (isBuild ? this.setUp(bench) : this.build(bench, once));
      const failure = await (isBuild && !this.results.has(bench, step)
        ? this.build(bench, once)
        : this.results.run(bench, step, { once, prepare }));
      if (failure) return failure;
    }
    return undefined;
  }
}

/** A bench for other files, whose runs go on the same record. */
export const elsewhere = (bench: CleanBench, commit: string, tree: string): CleanBench => ({
  ...bench,
  commit,
  tree,
  stay: {},
});
