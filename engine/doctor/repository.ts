import { tryGit } from '../git/git.ts';
import { identity } from '../git/repository.ts';
import { problemFrom, type Result, refusalOf } from './check.ts';
import type { Subject } from './subject.ts';

export async function checkRepository({ project, errors }: Subject): Promise<Result> {
  if (!project) return { summary: 'none here', problems: [problemFrom(errors.project, 'no-repository')] };
  const { repo } = project;
  const problems = await refusalOf(identity(repo), 'no-identity');
  if (!(await tryGit(repo.checkout, ['rev-list', '-1', '--all'])).stdout) {
    const message = 'The repository has no commit for a sprint to start from.';
    problems.push({ rule: 'no-commit', severity: 'error', message, fix: 'Make a first commit.' });
  }
  return { summary: repo.checkout, problems };
}
