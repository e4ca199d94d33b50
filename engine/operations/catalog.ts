// Where each operation is offered. These names are promised to users: add, and never rename or remove.

import { attestKey, attestVerify } from './attest.ts';
import { close } from './ending.ts';
import { pause, resume, sprintNext, start } from './execution.ts';
import { taskBegin, taskFinish } from './executor.ts';
import { explain } from './explain.ts';
import { gates } from './gates.ts';
import { plan } from './headless-plan.ts';
import {
  addComment,
  createIssue,
  getExecutionOrder,
  getIssue,
  listIssues,
  setDependency,
  updateIssue,
} from './issues.ts';
import { createLesson, searchLessons } from './lessons.ts';
import { logs } from './logs.ts';
import type { Operation } from './operation.ts';
import { abort, status, task, taskSteer } from './oversight.ts';
import { approve, planCheck, planImport, planShow, planSubmit } from './plan.ts';
import { planBegin, planContext, planCritique, planDebate, planDraft, planNext } from './planning.ts';
import { recipes } from './recipes.ts';
import {
  createLabel,
  createPullRequest,
  getBranchProtection,
  listLabels,
  listMilestones,
  readPullRequests,
  readWiki,
  saveMilestone,
  writeWiki,
} from './repository.ts';
import { review, reviewBrief, reviewReport } from './review.ts';
import { run } from './run.ts';
import { setup, sync } from './setup.ts';

/** For models. Nothing that only a person may do is among them. */
export const TOOLS: readonly Operation[] = [
  planCheck,
  planSubmit,
  planShow,
  planNext,
  planContext,
  planDraft,
  planCritique,
  planDebate,
  status,
  sprintNext,
  taskBegin,
  taskFinish,
  taskSteer,
  reviewBrief,
  reviewReport,
  searchLessons,
  createLesson,
  listIssues,
  getIssue,
  createIssue,
  updateIssue,
  addComment,
  setDependency,
  getExecutionOrder,
  listLabels,
  createLabel,
  listMilestones,
  saveMilestone,
  readWiki,
  writeWiki,
  getBranchProtection,
  readPullRequests,
  createPullRequest,
];

export const VERBS: ReadonlyMap<string, Operation> = new Map([
  ['plan', plan],
  ['plan check', planCheck],
  ['plan submit', planSubmit],
  ['plan show', planShow],
  ['plan import', planImport],
  ['plan context', planContext],
  ['recipes', recipes],
  ['approve', approve],
  ['run', run],
  ['status', status],
  ['logs', logs],
  ['pause', pause],
  ['resume', resume],
  ['abort', abort],
  ['task', task],
  ['review', review],
  ['close', close],
  ['gates', gates],
  ['attest verify', attestVerify],
  ['attest key', attestKey],
  ['sync', sync],
  ['explain', explain],
  ['setup', setup],
]);

/** Performed by the hook on a slash command, before the model sees the command. */
export const COMMANDS: ReadonlyMap<string, Operation> = new Map([
  ['sprint-plan', planBegin],
  ['sprint-approve', approve],
  ['sprint-start', start],
  ['sprint-status', status],
  ['sprint-pause', pause],
  ['sprint-resume', resume],
  ['sprint-abort', abort],
  ['sprint-task', task],
  ['sprint-review', review],
  ['sprint-close', close],
  ['sprint-setup', setup],
  ['sprint-sync', sync],
]);
