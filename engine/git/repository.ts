import fs from 'node:fs';
import path from 'node:path';
import { Refusal } from '../refusal.ts';
import { git, gitFailure, tryGit } from './git.ts';

export interface Repository {
  /** The checkout that the command was run in. */
  checkout: string;
  /** Where commands on refs and objects run: the main checkout, which outlives every task's worktree. */
  home: string;
  commonDir: string;
}

export async function findRepository(cwd: string): Promise<Repository> {
  const args = ['rev-parse', '--path-format=absolute', '--show-toplevel', '--git-common-dir'];
  const result = await tryGit(cwd, args, { discover: true });
  if (result.stderr.includes('not a git repository')) {
    throw new Refusal(`${cwd} is not a git repository. Go to one, or run \`git init\` and make a first commit.`);
  }
  if (result.stderr.includes('must be run in a work tree')) {
    throw new Refusal(`${cwd} is not inside a checkout. Go to the folder that holds the project's files.`);
  }
  if (result.code !== 0) throw gitFailure(args, result);
  const [top = '', common = ''] = result.stdout.split('\n');
  if (!path.isAbsolute(top)) await requireRecentGit(cwd);
  const [checkout, commonDir] = [fs.realpathSync(top), fs.realpathSync(common)];
  return { checkout, commonDir, home: path.basename(commonDir) === '.git' ? path.dirname(commonDir) : checkout };
}

export async function requireRecentGit(cwd: string): Promise<void> {
  const version = await git(cwd, ['--version']);
  const [major = 0, minor = 0] = (version.match(/\d+/g) ?? []).map(Number);
  if (major * 1000 + minor < 2039)
    throw new Refusal(`Paceline needs git 2.39 or later, and this is ${version}. Update git.`);
}

/** "Name <email>", as git would sign a commit. An identity that git guesses from the machine's name does not count. */
export async function identity({ home }: Repository): Promise<string> {
  const { code, stdout } = await tryGit(home, ['-c', 'user.useConfigOnly=true', 'var', 'GIT_COMMITTER_IDENT']);
  if (code === 0) return stdout.slice(0, stdout.lastIndexOf('>') + 1);
  throw new Refusal(
    'git has no identity to commit with. Set one with `git config user.name "Your Name"` and `git config user.email you@example.com`.',
  );
}

/** Hides a pattern from `git status` in every worktree, without touching a tracked file. */
export function exclude({ commonDir }: Repository, pattern: string): void {
  const file = path.join(commonDir, 'info', 'exclude');
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  if (text.split(/\r?\n/).includes(pattern)) return;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.appendFileSync(file, `${text === '' || text.endsWith('\n') ? '' : '\n'}${pattern}\n`);
}
