// Makes a report of the journal's folds. Pure.

import { grouped } from '../grouped.ts';
import { isAgent } from '../money/account.ts';
import { costOf } from '../money/prices.ts';
import { tokensIn } from '../money/usage.ts';
import { findingRecords, verdictOf } from '../review/findings.ts';
import { masked } from '../secrets.ts';
import type { Sprints } from '../sprint/sprints.ts';
import { isMerged, type Sprint } from '../sprint/state.ts';
import type { Stories, Story } from '../story/story.ts';
import { firstAttemptsOf, trendsOf } from '../story/trends.ts';
import { approvalRecords } from './approvals.ts';
import { estimator } from './estimates.ts';
import { dollarsIn, secondsBetween, totals } from './figures.ts';
import {
  GENERATOR,
  type History,
  type Report,
  type ReviewRecord,
  type Spend,
  type SprintRecord,
  type TaskRecord,
} from './model.ts';
import { failureRecord, taskRecords } from './tasks.ts';

function spendOf({ approval }: Sprint, { spent }: Story, worked: readonly TaskRecord[]): Spend {
  const { prices, budget } = approval?.terms ?? {};
  const agents = [...spent.values()].filter(isAgent);
  const roles = [...grouped(spent.values(), ({ role }) => role)].map(([role, own]) => {
    const usage = own.flatMap((each) => each.usage);
    const dollars = dollarsIn(own, prices);
    return {
      role,
      dollars,
      tokens: tokensIn(usage),
      basis: dollars === null ? 'unknown' : costOf(usage, prices).basis,
    };
  });
  return {
    dollars: worked.some(({ real }) => real.dollars === null) ? null : dollarsIn(agents, prices),
    atLeast:
      costOf(
        agents.flatMap(({ usage }) => usage),
        prices,
      ).dollars || null,
    budget: budget?.sprint ?? null,
    roles,
  };
}

function sprintRecord(sprint: Sprint, story: Story, tasks: readonly TaskRecord[], now: string): SprintRecord {
  const { number, plan, state, branch, target, openedAt } = sprint;
  const { startedAt = null, endedAt = null } = story;
  const worked = tasks.filter(({ attempts }) => attempts.length > 0);
  const meant = tasks.filter((task) => task.attempts.length > 0 || task.state !== 'deferred');
  return {
    number,
    title: plan.title,
    state,
    branch,
    target,
    openedAt,
    startedAt,
    endedAt,
    seconds: startedAt === null ? null : secondsBetween(startedAt, endedAt ?? now),
    firstAttempts: firstAttemptsOf([story]),
    estimated: totals(meant.map(({ estimated }) => estimated)),
    real: totals(worked.map(({ real }) => real)),
    spend: spendOf(sprint, story, worked),
  };
}

function reviewRecord(sprint: Sprint): ReviewRecord | null {
  const findings = findingRecords(sprint);
  if (!sprint.review && findings.length === 0) return null;
  const { summary = null, failure } = sprint.review ?? {};
  return { verdict: verdictOf(sprint) ?? null, summary, failure: failureRecord(failure), findings };
}

function historyOf(sprints: Sprints, stories: Stories): History {
  const each = [...sprints.values()].map((sprint) => {
    const { number, plan, state } = sprint;
    const story = stories.get(number);
    const merged = plan.tasks.filter(({ id }) => isMerged(sprint, id)).length;
    return {
      number,
      title: plan.title,
      state,
      tasks: plan.tasks.length,
      merged,
      firstAttempts: firstAttemptsOf(story ? [story] : []),
    };
  });
  return { ...trendsOf([...stories.values()]), sprints: each };
}

/** The journal holds a plan's commands and a person's words as they were given. */
const withoutSecrets = (report: Report): Report =>
  JSON.parse(JSON.stringify(report, (_, value: unknown) => (typeof value === 'string' ? masked(value) : value)));

export function compileReport(sprint: Sprint | undefined, sprints: Sprints, stories: Stories, time: Date): Report {
  const now = time.toISOString();
  const story = sprint && stories.get(sprint.number);
  const tasks = story ? taskRecords(sprint, story, estimator(sprint, sprints, stories), now) : [];
  const { approvals = [], interventions = [], objections = [], conflicts = [] } = story ?? {};
  return withoutSecrets({
    generator: GENERATOR,
    generatedAt: now,
    sprint: story ? sprintRecord(sprint, story, tasks, now) : null,
    approvals: approvalRecords(approvals),
    tasks,
    interventions: interventions.map(({ at, task = null, by = null, action, detail = null }) => ({
      at,
      task,
      by,
      action,
      detail,
    })),
    denials: objections.map((objection) => ({ ...objection, task: objection.task ?? null })),
    conflicts,
    review: sprint ? reviewRecord(sprint) : null,
    history: historyOf(sprints, stories),
  });
}
