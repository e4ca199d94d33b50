// The evidence for a merge, as a signed in-toto statement in a git note. Stored notes must keep verifying: only add fields.
import type { KeyObject } from 'node:crypto';
import type { Terms } from '../config/terms.ts';
import { git, tryGit } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { treeOf } from '../git/trees.ts';
import type { Plan, Task } from '../plan/plan.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { filesOf, requireApproval } from '../sprint/approval.ts';
import type { Sprint } from '../sprint/state.ts';
import { digest } from '../text.ts';
import type { Evidence } from '../verify/evidence.ts';
import { seal, unseal } from './envelope.ts';
import { signingKey } from './key.ts';

const NOTES = 'refs/notes/paceline';

export interface Statement {
  _type: 'https://in-toto.io/Statement/v1';
  subject: [{ name: string; digest: { gitCommit: string; gitTree: string } }];
  predicateType: 'urn:paceline:verification:v1';
  predicate: Pick<Evidence, 'runs' | 'findings'> & {
    action: 'merge' | 'revert' | 'close';
    at: string;
    sprint: number;
    approval: { by: string; at: string; planSha256: string; terms: Terms };
    /** As it was approved, with any files that a person added. */
    task?: Task;
  };
}

const digests = new WeakMap<Plan, string>();

/** A large plan is hashed once, and not for each of its tasks. */
function digestOf(plan: Plan): string {
  const known = digests.get(plan) ?? digest(plan);
  digests.set(plan, known);
  return known;
}

/** Needs the sprint lock. */
export async function attest(
  project: Project,
  sprint: Sprint,
  commit: string,
  { action, task, runs, findings }: Evidence & { action: Statement['predicate']['action']; task?: Task },
): Promise<void> {
  const { by, at, plan, terms } = requireApproval(sprint);
  const statement: Statement = {
    _type: 'https://in-toto.io/Statement/v1',
    subject: [{ name: sprint.branch, digest: { gitCommit: commit, gitTree: await treeOf(project.repo, commit) } }],
    predicateType: 'urn:paceline:verification:v1',
    predicate: {
      action,
      at: new Date().toISOString(),
      sprint: sprint.number,
      approval: { by, at, planSha256: digestOf(plan), terms },
      task: task && { ...task, files: filesOf(sprint, task) },
      runs,
      findings,
    },
  };
  const input = seal(statement, await signingKey(project));
  await git(project.repo.home, ['notes', `--ref=${NOTES}`, 'add', '--force', '--file=-', commit], {
    input,
    ownsRef: true,
  });
}

export async function readNote({ home }: Repository, commit: string): Promise<string> {
  const { code, stdout } = await tryGit(home, ['notes', `--ref=${NOTES}`, 'show', commit]);
  if (code === 0) return stdout.replace(/\n$/, '');
  throw new Refusal(
    `${commit.slice(0, 10)} has no note of Paceline's. A task's note is on its merge commit, and a clone gets the notes with \`git fetch origin ${NOTES}:${NOTES}\`.`,
  );
}

/** What the note says, if `key` signed it for this very commit. */
export function statementIn(note: string, commit: string, key: KeyObject): Statement {
  const opened = unseal(note, key);
  const refusal = (problem: string): Refusal =>
    new Refusal(`Verification failed: the note on ${commit.slice(0, 10)} ${problem}.`);
  if ('problem' in opened) throw refusal(opened.problem);
  const statement: Statement = JSON.parse(opened.payload);
  const [{ digest: subject }] = statement.subject;
  if (subject.gitCommit !== commit) throw refusal(`was signed for another commit, ${subject.gitCommit.slice(0, 10)}`);
  return statement;
}
