// The whole page's content at one moment.
import path from 'node:path';
import { glance } from '../engine/live/glance.ts';
import { Account, isAgent } from '../engine/money/account.ts';
import { forecast } from '../engine/plan/forecast.ts';
import type { Plan } from '../engine/plan/plan.ts';
import type { Project } from '../engine/project.ts';
import { explain } from '../engine/refusal.ts';
import { board } from '../engine/sprint/board.ts';
import { NO_SPRINT, type Standing } from '../engine/sprint/lifecycle.ts';
import { isOpen, type Sprint } from '../engine/sprint/state.ts';
import type { Story } from '../engine/story/story.ts';
import { notesOn } from '../engine/views/overview.ts';
import type { Edge, Graph, Snapshot, Spend, SprintView } from './model.ts';

const MOST_OBJECTIONS = 200;
const graphs = new WeakMap<Plan, Graph>();

function graphOf(plan: Plan): Graph {
  const known = graphs.get(plan);
  if (known) return known;
  const { criticalPath: critical } = forecast(plan.tasks, 1);
  const needs = new Map(plan.tasks.map(({ id, after }) => [id, after]));
  const edges = [...needs].flatMap(([id, after]) => after.map((need): Edge => [need, id, false]));
  for (const [index, id] of critical.entries()) {
    const before = critical[index - 1];
    if (before !== undefined && !needs.get(id)?.includes(before)) edges.push([before, id, true]);
  }
  const graph = { ids: [...needs.keys()], edges, critical };
  graphs.set(plan, graph);
  return graph;
}

function spendOf(account: Account): Spend {
  const { dollars, unpriced, basis } = account.cost();
  const roles = [...new Set(account.entries.filter(isAgent).map(({ role }) => role))];
  return {
    dollars: roles.length > 0 ? dollars : null,
    unpriced,
    basis,
    cap: account.budget.sprint,
    roles: roles.map((name) => [name, account.cost(({ role }) => role === name).dollars]),
  };
}

/** Today's config has no bearing on a sprint that has ended. */
function pastStanding(sprint: Sprint, { spent }: Story): Standing {
  const { terms } = sprint.approval ?? {};
  const account = new Account({ since: '', spent, past: [] }, terms?.budget ?? {}, terms?.prices);
  return { sprint, rows: board(sprint, terms), approved: terms !== undefined, account };
}

function viewOf(project: Project, sprint: Sprint, story: Story): SprintView {
  const standing = isOpen(sprint) ? project.standing(sprint) : pastStanding(sprint, story);
  const { number, plan, branch, target } = sprint;
  return {
    ...glance(project, standing),
    number,
    title: plan.title,
    notes: isOpen(sprint) ? notesOn(standing) : [sprint.state],
    branch,
    target,
    graph: graphOf(plan),
    stints: story.stints.map(({ failure, ...stint }) => ({ ...stint, failure: failure?.kind })),
    spend: spendOf(standing.account),
    objections: story.objections.slice(-MOST_OBJECTIONS).reverse(),
    objectionCount: story.objections.length,
  };
}

/** Of sprint `number`, or else of the latest. */
export function snapshot(project: Project, number?: number): Snapshot {
  const repository = path.basename(project.repo.home);
  try {
    const all = [...project.journal.read().values()].reverse();
    const sprints = all.map(({ number, plan, state }) => ({ number, title: plan.title, state }));
    const sprint = all.find((each) => number === undefined || each.number === number);
    const story = sprint && project.stories().get(sprint.number);
    if (sprint && story) return { repository, sprints, sprint: viewOf(project, sprint, story) };
    return { repository, sprints, notice: number === undefined ? NO_SPRINT : `There is no sprint ${number}.` };
  } catch (error) {
    return { repository, sprints: [], notice: explain(error) };
  }
}
