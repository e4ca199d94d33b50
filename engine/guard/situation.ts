import path from 'node:path';
import { loadConfig, PROJECT_CONFIG, userConfigFile } from '../config/load.ts';
import type { Project } from '../project.ts';
import { filesOf } from '../sprint/approval.ts';
import { progressOf, type Sprint } from '../sprint/state.ts';
import type { ToolCall } from './call.ts';
import { checkoutRoot, linkedWorktrees, readText, realPath } from './disk.ts';
import type { Assignment, Situation } from './rules/rule.ts';

/** Between sprints only `branches.strict` matters, and a config that is broken is reported only if it may say so. */
function strictTerms(checkout: string): Situation['terms'] | undefined {
  const files = [userConfigFile(), path.join(checkout, PROJECT_CONFIG)];
  if (!files.some((file) => readText(file)?.replaceAll('\0', '').includes('strict'))) return undefined;
  const { config } = loadConfig(checkout);
  return config.branches.strict ? config : undefined;
}

export function assignmentOf(sprint: Sprint, id: string): Assignment | undefined {
  const task = sprint.approval?.plan.tasks.find((each) => each.id === id);
  const { claim, branch } = progressOf(sprint, id);
  return task && claim && branch ? { task, files: filesOf(sprint, task), branch, worktree: claim.worktree } : undefined;
}

function ownWorktree({ repo }: Project, cwd: string): string {
  const root = checkoutRoot(realPath(cwd));
  return root && (root === repo.home || linkedWorktrees(repo.commonDir).includes(root)) ? root : repo.checkout;
}

/** What a call is judged by. Undefined when the guard is off. An approved sprint's rules are the pinned ones. */
export function situationOf(project: Project, { role, cwd }: ToolCall, assignment?: Assignment): Situation | undefined {
  const sprint = project.findSprint();
  const terms = sprint
    ? (sprint.approval?.terms ?? project.settings(sprint).terms)
    : strictTerms(project.repo.checkout);
  return terms && { project, sprint, terms, role, assignment, home: assignment?.worktree ?? ownWorktree(project, cwd) };
}
