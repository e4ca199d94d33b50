import { type Commands, detectCommands, MANIFESTS } from '../config/detect.ts';
import { findTip, moveBranch, tipOf } from '../git/branches.ts';
import { tryGit } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { listBlobs, readFile } from '../git/trees.ts';
import { listWorktrees } from '../git/worktrees.ts';
import { normalizeText } from '../input/encoding.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import type { Sprint } from './state.ts';

/** Looks at a commit, not at a checkout: uncommitted files will not be there when the commands run. */
export async function commandsAt(repo: Repository, commit: string): Promise<Commands> {
  const files = new Set((await listBlobs(repo, commit)).map(({ file }) => file));
  const read = async (name: string): Promise<[string, string]> => [
    name,
    normalizeText(await readFile(repo, commit, name)),
  ];
  const texts = new Map(await Promise.all(MANIFESTS.filter((name) => files.has(name)).map(read)));
  return detectCommands({ files, texts });
}

/** The commit that newly planned tasks would start from. Undefined in a repository that has none. */
export async function planningCommit(project: Project): Promise<string | undefined> {
  const { repo } = project;
  const sprint = project.findSprint();
  if (sprint) return findTip(repo, sprint.state === 'planning' ? sprint.target : sprint.branch);
  return (
    (await tryGit(repo.checkout, ['rev-parse', '--quiet', '--verify', 'HEAD^{commit}'])).stdout.trim() || undefined
  );
}

/** Moving a branch under a checkout would make its files look changed. */
export async function requireNotCheckedOut(repo: Repository, branch: string): Promise<void> {
  const holder = (await listWorktrees(repo)).find((worktree) => worktree.branch === branch);
  if (!holder) return;
  throw new Refusal(
    `${branch} is checked out in ${holder.path}, so Paceline cannot move it. Run \`git switch --detach\` there, or switch to another branch; if the repository was moved, run \`git worktree repair\`.`,
  );
}

/**
 * Until it starts, a sprint follows its target, so that a fix committed there is part of it. The journal is written
 * before the branch, so a branch that a crash left missing is made here. Needs the sprint lock.
 */
export async function followTarget(project: Project, sprint: Sprint): Promise<void> {
  const { repo } = project;
  if (project.findSprint() !== sprint || sprint.state !== 'planning') return;
  const [tip, base] = await Promise.all([findTip(repo, sprint.branch), tipOf(repo, sprint.target)]);
  const holdsOwnCommits = tip !== undefined && tip !== sprint.base && tip !== base;
  if (holdsOwnCommits) return;
  const moved = base === sprint.base ? undefined : { base, detected: await commandsAt(repo, base) };
  if (tip !== base) {
    await requireNotCheckedOut(repo, sprint.branch);
    await moveBranch(repo, sprint.branch, base, tip);
  }
  if (moved) await project.record(sprint, [{ type: 'base-moved', ...moved }]);
}
