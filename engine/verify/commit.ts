import { entries, git } from '../git/git.ts';
import { together } from '../process/together.ts';
import type { CleanBench, CleanCheckout } from './checkout.ts';
import type { Failure } from './failure.ts';
import { runStep } from './steps.ts';

const COMMIT = 'git commit --quiet --allow-empty --cleanup=whitespace --file=-';

/** `merges` only gives the commit its second parent. */
async function enterMerging(checkout: CleanCheckout, bench: CleanBench, merges: string): Promise<void> {
  const { dir, commit, tree } = bench;
  await checkout.enter({ ...bench, tree: commit });
  await git(dir, ['merge', '--quiet', '--strategy=ours', '--no-commit', '--no-ff', '--no-verify-signatures', merges]);
  await git(dir, ['read-tree', '--reset', '-u', tree]);
}

const unstaged = async ({ dir }: CleanBench): Promise<string[]> =>
  entries(await git(dir, ['diff', '-z', '--name-only']));

/** A hook may edit files without staging them. What is tested must be what was committed. */
async function undoHooks(bench: CleanBench, bySetup: ReadonlySet<string>): Promise<void> {
  const input = (await unstaged(bench)).filter((file) => !bySetup.has(file)).join('\0');
  if (input) await git(bench.dir, ['checkout-index', '--force', '-z', '--stdin'], { input });
}

/** Commits the bench's tree as a person would, with the repository's hooks, which may change it. The bench is then at that commit. */
export async function commitBench(
  checkout: CleanCheckout,
  bench: CleanBench,
  input: string,
  merges?: string,
): Promise<Failure | undefined> {
  const { dir, terms } = bench;
  if (merges) await enterMerging(checkout, bench, merges);
  const unready = await checkout.setUp(bench);
  if (unready) return unready;
  const bySetup = new Set(terms.hooks && terms.setup ? await unstaged(bench) : []);
  if (!terms.hooks) await git(dir, COMMIT.split(' ').slice(1), { input });
  const failure = terms.hooks && (await runStep(bench, { name: 'the commit', command: COMMIT, kind: 'build', input }));
  const message = "git or one of the repository's commit hooks refused the commit.";
  if (failure) return failure.kind === 'build' ? { ...failure, message } : failure;
  const [made] = await together(
    git(dir, ['rev-parse', 'HEAD', 'HEAD^{tree}']),
    terms.hooks && undoHooks(bench, bySetup),
  );
  const [commit = '', tree = ''] = made.split('\n');
  Object.assign(bench, { commit, tree });
  return undefined;
}
