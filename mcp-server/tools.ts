import { sprintNext } from '../engine/operations/dispatching.ts';
import { taskBegin, taskFinish } from '../engine/operations/executor.ts';
import {
  addComment,
  createIssue,
  getExecutionOrder,
  getIssue,
  listIssues,
  setDependency,
  updateIssue,
} from '../engine/operations/issues.ts';
import { createLabel, listLabels } from '../engine/operations/labels.ts';
import { createLesson, searchLessons } from '../engine/operations/lessons.ts';
import { listMilestones, saveMilestone } from '../engine/operations/milestones.ts';
import type { Operation } from '../engine/operations/operation.ts';
import { taskSteer } from '../engine/operations/oversight.ts';
import { planCheck, planShow, planSubmit } from '../engine/operations/plan.ts';
import { planContext, planCritique, planDebate, planDraft, planNext } from '../engine/operations/planning.ts';
import { createPullRequest, getBranchProtection, readPullRequests } from '../engine/operations/pulls.ts';
import { reviewBrief, reviewReport } from '../engine/operations/reviewer.ts';
import { sprintStatus } from '../engine/operations/status.ts';
import { readWiki, writeWiki } from '../engine/operations/wiki.ts';

/**
 * For models. Nothing that only a person may do is among them.
 * The names are promised to users: add, and never rename or remove.
 */
export const TOOLS: readonly Operation[] = [
  planCheck,
  planSubmit,
  planShow,
  planNext,
  planContext,
  planDraft,
  planCritique,
  planDebate,
  sprintStatus,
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
