// What holds an agent that runs no hooks: a look, before and after, at what it must leave alone. Nothing is undone.
import fs from 'node:fs';
import path from 'node:path';
import { branchClass } from '../config/branches.ts';
import { ref } from '../git/branches.ts';
import { entries, git, tryGit } from '../git/git.ts';
import type { Project } from '../project.ts';
import { requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { listed } from '../text.ts';

/** Git logs who moved a ref, which tells an agent's move from the user's or the engine's own. No such commit is merged. */
const SIGNATURE = 'Paceline agent';
export const AGENT_IDENTITY = { GIT_COMMITTER_NAME: SIGNATURE };

export interface Look {
  /** Each protected ref's commit. */
  refs: Map<string, string>;
  /** Each file of the user's checkout that is not as committed, and its branch, with what tells a further change. */
  checkout: Map<string, string>;
}

async function protectedRefs({ repo }: Project, sprint: Sprint): Promise<Look['refs']> {
  const { branches } = requireApproval(sprint).terms;
  const format = '--format=%(refname) %(objectname) %(symref:lstrip=3)';
  const rows = await git(repo.home, ['for-each-ref', format, ref(''), 'refs/remotes/']);
  const defaults = [...rows.matchAll(/^refs\/remotes\/[^/ ]+\/HEAD \w+ (.+)/gm)].flatMap((match) => match[1] ?? []);
  const isProtected = (name: string): boolean => {
    const branch = name.replace(/^refs\/(heads|remotes\/[^/]+)\//, '');
    return [sprint.branch, sprint.target].includes(branch) || branchClass(branch, branches, defaults) !== 'development';
  };
  const all = rows.split('\n').map((row): [string, string] => [row.split(' ')[0] ?? '', row.split(' ')[1] ?? '']);
  return new Map(all.filter(([name]) => name && isProtected(name)));
}

/** The config and a plan are a person's to edit at any time, and approval guards both. */
const isSteering = (file: string): boolean => /^\.paceline\/|plan[^/]*\.md$/i.test(file);

async function checkoutState(dir: string): Promise<Look['checkout']> {
  const args = [
    'status',
    '--porcelain',
    '-z',
    '--branch',
    '--no-ahead-behind',
    '--no-renames',
    '--untracked-files=all',
  ];
  const [head = '', ...rows] = entries((await tryGit(dir, args)).stdout);
  const changed = rows
    .filter((row) => !isSteering(row.slice(3)))
    .map((row): [string, string] => {
      const { size, mtimeMs } = fs.lstatSync(path.join(dir, row.slice(3)), { throwIfNoEntry: false }) ?? {};
      return [row.slice(3), `${row.slice(0, 2)} ${size} ${mtimeMs}`];
    });
  return new Map([['its branch', head.replace(/\.\.\..*/, '')], ...changed]);
}

export async function look(project: Project, sprint: Sprint): Promise<Look> {
  const [refs, checkout] = await Promise.all([
    protectedRefs(project, sprint),
    checkoutState(project.checkoutOf(sprint)),
  ]);
  return { refs, checkout };
}

const differing = (before: Map<string, string>, after: Map<string, string>): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((key) => before.get(key) !== after.get(key));

/** A move that git did not log is nobody's that can be vouched for. Fetching is anyone's to do. */
async function wasAgents({ repo }: Project, name: string, from?: string, to?: string): Promise<boolean> {
  if (!to) return name.startsWith(ref(''));
  const log = await tryGit(repo.home, [
    'log',
    '--walk-reflogs',
    '--no-show-signature',
    '--max-count=200',
    '--format=%H%x09%gn%x09%gs',
    name,
    '--',
  ]);
  const moves = log.stdout.split('\n').map((row) => row.split('\t'));
  const end = moves.findIndex(([commit]) => commit === from);
  const since = end < 0 ? moves : moves.slice(0, end);
  return (
    !since.some(([commit]) => commit === to) ||
    since.some(([, who, what = '']) => who === SIGNATURE && !/^(fetch|pull)/.test(what))
  );
}

export async function trespasses(
  project: Project,
  sprint: Sprint,
  before: Look,
): Promise<{ refs?: string; checkout?: string }> {
  const after = await look(project, sprint);
  const moved: string[] = [];
  for (const name of differing(before.refs, after.refs)) {
    const [from, to] = [before.refs.get(name), after.refs.get(name)];
    if (await wasAgents(project, name, from, to))
      moved.push(
        `${name.replace(/^refs\/\w+\//, '')} (from ${from?.slice(0, 10) ?? 'nothing'} to ${to?.slice(0, 10) ?? 'nothing'})`,
      );
  }
  const files = differing(before.checkout, after.checkout);
  return {
    refs: moved.length > 0 ? `an agent moved ${listed(moved)} while it ran. That is not undone` : undefined,
    checkout: files.length > 0 ? `your checkout changed while its agent ran: ${listed(files, 5)}` : undefined,
  };
}
