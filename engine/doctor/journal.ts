import { branchProblems } from './branches.ts';
import { problemFrom, type Result, skipped } from './check.ts';
import { claimProblems } from './claims.ts';
import type { Subject } from './subject.ts';

export async function checkJournal({ project, sprints, sprint, errors }: Subject): Promise<Result> {
  if (!project) return skipped('a repository');
  if (!sprints) return { summary: 'cannot be read', problems: [problemFrom(errors.sprints, 'journal-unreadable')] };
  if (!sprint) return { summary: 'no sprint is open' };
  const problems = [...(await branchProblems(project.repo, sprint)), ...claimProblems(project, sprint)];
  const summary = `sprint ${sprint.number} is ${sprint.state}${problems.length === 0 ? ', and git agrees' : ''}`;
  return { summary, problems };
}
