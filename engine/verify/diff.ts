import type { Repository } from '../git/repository.ts';
import { changedFiles, mergeTrees, readFile, treeOf } from '../git/trees.ts';
import type { Task } from '../plan/plan.ts';
import { Scope } from '../plan/scope.ts';
import { listed } from '../text.ts';
import type { Failure } from './failure.ts';

/** A task's branch, about to be merged into the sprint's. */
export interface Submission {
  task: Task;
  files: string[];
  /** Files that were handed to the executor with conflict markers. */
  conflicts: string[];
  head: string;
  tip: string;
}

export interface Merged {
  /** What the change is measured from: the sprint's tip, with the target merged in if that is the task. */
  start: string;
  tree: string;
  changed: string[];
}

export function scopeFailure(files: readonly string[], changed: readonly string[]): Failure | undefined {
  const scope = new Scope(files);
  const outside = changed.filter((file) => !scope.contains(file));
  if (outside.length === 0) return undefined;
  return { kind: 'scope', message: `changed ${listed(outside)}, but the task may change only ${listed(files)}.` };
}

const markerCount = (text: string): number => text.match(/^(?:<{7}|>{7}) /gm)?.length ?? 0;

async function stillMarked(repo: Repository, { conflicts, tip }: Submission, tree: string): Promise<string[]> {
  const marked: string[] = [];
  for (const file of conflicts) {
    if (markerCount(await readFile(repo, tree, file)) > markerCount(await readFile(repo, tip, file))) marked.push(file);
  }
  return marked;
}

/** The tree that the merge would give, or what is wrong with the diff. Runs none of the project's code. */
export async function inspect(repo: Repository, submission: Submission): Promise<Merged | Failure> {
  const { task, files, head, tip } = submission;
  const { tree, conflicts } = await mergeTrees(repo, tip, head);
  const start = task.merges ? (await mergeTrees(repo, tip, task.merges)).tree : await treeOf(repo, tip);
  const changed = await changedFiles(repo, start, tree);
  const outside = scopeFailure(files, changed);
  if (outside) return outside;
  if (conflicts.length > 0) {
    return { kind: 'conflict', message: `the sprint's branch has also changed ${listed(conflicts)}.` };
  }
  const marked = await stillMarked(repo, submission, tree);
  if (marked.length > 0) return { kind: 'conflict', message: `conflict markers remain in ${listed(marked)}.` };
  if (changed.length === 0 && !task.merges) {
    return { kind: 'no-changes', message: 'the worktree holds no changes. Files that git ignores do not count.' };
  }
  return { start, tree, changed };
}
