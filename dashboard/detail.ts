// One task: its brief, its change and its checks; and the end of its log.
import fs from 'node:fs/promises';
import path from 'node:path';
import { ref } from '../engine/git/branches.ts';
import { entries, git } from '../engine/git/git.ts';
import { adminDir } from '../engine/git/worktrees.ts';
import type { Project } from '../engine/project.ts';
import { filesOf } from '../engine/sprint/approval.ts';
import { type Progress, progressOf, type Sprint } from '../engine/sprint/state.ts';
import { findTask } from '../engine/task/find.ts';
import { logsOf } from '../engine/task/logs.ts';
import { plainOutput } from '../engine/text.ts';
import type { Detail, FileChange } from './model.ts';

const MOST_FILES = 200;
const LOG_BYTES = 64 * 1024;
const NUMSTAT = ['--numstat', '-z', '--no-renames'];

function counts(output: string): FileChange[] {
  return entries(output).map((entry) => {
    const [added = '', removed = '', ...name] = entry.split('\t');
    return { file: name.join('\t'), added: added === '-' ? null : +added, removed: removed === '-' ? null : +removed };
  });
}

/** Plumbing only: `git diff` would rewrite the index of an agent that is at work. */
async function changesOf({ repo }: Project, sprint: Sprint, progress: Progress): Promise<FileChange[]> {
  const { landing, proposal, claim, branch } = progress;
  const commit = (landing ?? (claim ? undefined : proposal))?.commit;
  if (commit) return counts(await git(repo.home, ['diff-tree', '-r', ...NUMSTAT, `${commit}^`, commit]));
  if (!branch) return [];
  const base = await git(repo.home, ['merge-base', ref(sprint.branch), ref(branch)]);
  if (!claim || progress.worktree !== claim.worktree || !adminDir(claim.worktree))
    return counts(await git(repo.home, ['diff-tree', '-r', ...NUMSTAT, base, ref(branch)]));
  const tracked = counts(await git(claim.worktree, ['diff-index', ...NUMSTAT, base]));
  const fresh = entries(await git(claim.worktree, ['ls-files', '-z', '--others', '--exclude-standard']));
  return [...tracked, ...fresh.map((file) => ({ file, added: null, removed: null }))];
}

export async function detailOf(project: Project, sprint: Sprint, id: string): Promise<Detail> {
  const task = findTask(sprint, id);
  const progress = progressOf(sprint, task.id);
  const { guidance, branch, failure } = progress;
  const { summary, evidence } = progress.landing ?? progress.proposal ?? {};
  // Its branch may not be made yet, or have been deleted since.
  const changes = await changesOf(project, sprint, progress).catch(() => []);
  return {
    task: { ...task, files: filesOf(sprint, task) },
    guidance,
    branch,
    summary,
    changes: changes.slice(0, MOST_FILES),
    changeCount: changes.length,
    runs: evidence?.runs ?? [],
    findings: evidence?.findings ?? [],
    failure,
  };
}

export async function logTail(project: Project, sprint: Sprint, id: string): Promise<string> {
  const parts: string[] = [];
  let left = LOG_BYTES;
  for (const file of logsOf(project, sprint, findTask(sprint, id).id).reverse()) {
    const handle = await fs.open(file).catch(() => undefined);
    if (!handle) continue;
    try {
      const { size } = await handle.stat();
      const length = Math.min(size, left);
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, size - length);
      const text = plainOutput(buffer.toString('utf8', 0, bytesRead)).trimEnd();
      parts.unshift(`== ${path.basename(file)} ==\n${length < size ? text.replace(/^.*/, '…') : text}`);
      left -= length;
    } finally {
      await handle.close();
    }
    if (left === 0) break;
  }
  return parts.join('\n\n');
}
