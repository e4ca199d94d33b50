import { entries, git } from '../git/git.ts';
import type { Failure } from './failure.ts';
import { type Bench, runStep } from './steps.ts';

const COMMIT = 'git commit --quiet --allow-empty --cleanup=whitespace --file=-';

/** `merges` only gives the commit its second parent. */
export async function stage(bench: Bench, tree: string, merges?: string): Promise<void> {
  const { dir } = bench;
  if (merges)
    await git(dir, ['merge', '--quiet', '--strategy=ours', '--no-commit', '--no-ff', '--no-verify-signatures', merges]);
  await git(dir, ['read-tree', '--reset', '-u', tree]);
  bench.tree = tree;
}

/** Commits what is staged as a person would, with the repository's hooks. */
export async function commitStaged(bench: Bench, message: string): Promise<Failure | undefined> {
  const { dir, terms } = bench;
  if (!terms.hooks) {
    await git(dir, COMMIT.split(' ').slice(1), { input: message });
    return undefined;
  }
  const unstaged = async (): Promise<string[]> => entries(await git(dir, ['diff', '-z', '--name-only']));
  const bySetup = new Set(await unstaged());
  const failure = await runStep(bench, { name: 'the commit', command: COMMIT, kind: 'build', input: message });
  if (failure?.kind === 'build')
    return { ...failure, message: "git or one of the repository's commit hooks refused the commit." };
  // A hook may edit files without staging them. What is tested must be what was committed.
  const byHooks = (await unstaged()).filter((file) => !bySetup.has(file));
  if (byHooks.length > 0) await git(dir, ['checkout-index', '--force', '-z', '--stdin'], { input: byHooks.join('\0') });
  return failure;
}

/** The commit just made, whose files a hook may have changed. */
export async function committed(bench: Bench): Promise<string> {
  const [commit = '', tree = ''] = (await git(bench.dir, ['rev-parse', 'HEAD', 'HEAD^{tree}'])).split('\n');
  bench.tree = tree;
  return commit;
}
