// An executor changes only its task's files, in its own worktree.
import os from 'node:os';
import { ref } from '../../git/branches.ts';
import { entries, tryGit } from '../../git/git.ts';
import { Scope } from '../../plan/scope.ts';
import { listed } from '../../text.ts';
import { gitPath, isWithin, readText } from '../disk.ts';
import { isKnown, type Write } from '../effects.ts';
import { isIgnored, isScratch } from './places.ts';
import { changesSomething } from './roles.ts';
import type { Assignment, Objection, Rule, Situation } from './rule.ts';

async function ask({ worktree }: Assignment, ...args: string[]): Promise<string | undefined> {
  const { code, stdout } = await tryGit(worktree, ['--literal-pathspecs', ...args]);
  return code === 0 ? stdout : undefined;
}

export function inScope({ files, worktree }: Assignment, { path, within }: Write): boolean {
  const name = gitPath(worktree, path);
  const scope = new Scope(files);
  return within ? scope.overlaps(new Scope([name ? `${name}/**` : '**'])) : name !== '' && scope.contains(name);
}

function contentAfter({ becomes, path }: Write): string | undefined {
  if (!becomes || 'revision' in becomes) return undefined;
  return 'text' in becomes
    ? becomes.text
    : 'file' in becomes
      ? readText(becomes.file)
      : becomes.edit(readText(path) ?? '');
}

/** Whether a write outside the scope leaves no file outside it different from the base. */
export async function isRepair(write: Write, assignment: Assignment, { sprint }: Situation): Promise<boolean> {
  if (write.within || !sprint) return false;
  const name = gitPath(assignment.worktree, write.path) || '.';
  const base = (await ask(assignment, 'merge-base', ref(assignment.branch), ref(sprint.branch)))?.trim() ?? 'HEAD';
  const scope = new Scope(assignment.files);
  const allInScope = (output?: string): boolean =>
    output !== undefined && entries(output).every((file) => scope.contains(file));
  if (write.how !== 'edit')
    return allInScope(await ask(assignment, 'ls-tree', '-r', '-z', '--name-only', base, '--', name));
  if (write.becomes && 'revision' in write.becomes) {
    const { revision } = write.becomes;
    if (revision === 'HEAD' || revision === sprint.branch) return true;
    return (
      isKnown(revision) &&
      allInScope(
        await ask(
          assignment,
          'diff',
          '-z',
          '--name-only',
          '--no-renames',
          '--end-of-options',
          revision,
          base,
          '--',
          name,
        ),
      )
    );
  }
  const content = contentAfter(write);
  return content !== undefined && content === (await ask(assignment, 'cat-file', '--filters', `${base}:${name}`));
}

function outside(what: string, { worktree }: Assignment): Objection {
  return {
    rule: 'outside-worktree',
    reason: `${what} is outside your worktree. Work in ${worktree}, and keep scratch files in the system's temporary folder.`,
  };
}

async function objectToWrite(
  write: Write,
  assignment: Assignment,
  situation: Situation,
): Promise<Objection | undefined> {
  const { task, files, worktree } = assignment;
  if (!isWithin(worktree, write.path))
    return isScratch(write.within ? `${write.path}/*` : write.path, situation)
      ? undefined
      : outside(write.path, assignment);
  // Where the file is not known, the merge gate will tell.
  if (write.how === 'mkdir' || write.passing || (write.within && write.how !== 'edit') || inScope(assignment, write))
    return undefined;
  if ((await isIgnored(worktree, write)) || (await isRepair(write, assignment, situation))) return undefined;
  const name = gitPath(worktree, write.path);
  const widen =
    name &&
    ` If it really needs ${name}, call task_finish with blocked: true and say so; the user can widen the scope with \`/sprint-task ${task.id} widen ${name}\`.`;
  return {
    rule: 'scope',
    reason: `task ${task.id} may change only ${listed(files)}. A scratch file can go in ${os.tmpdir()}.${widen}`,
  };
}

export const executorScope: Rule = (effect, situation) => {
  const { role, assignment } = situation;
  if (role !== 'executor' || !changesSomething(effect)) return undefined;
  if (!assignment) return { rule: 'no-task', reason: 'you hold no task yet. Call task_begin first.' };
  if (effect.kind === 'write') return objectToWrite(effect, assignment, situation);
  if (effect.kind === 'commit') {
    const { root } = effect.checkout;
    return !isKnown(root) || isWithin(assignment.worktree, root) || isScratch(root, situation)
      ? undefined
      : outside(root, assignment);
  }
  const verb = 'verb' in effect ? effect.verb : '';
  return {
    rule: 'executor-git',
    reason: `git ${verb} changes what the other worktrees share, or takes yours off its branch. Paceline commits and merges for you; to undo a change, use \`git restore FILE\`.`,
  };
};
