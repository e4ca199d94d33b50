// How a sprint reads in a tracker: its milestone and its wiki pages.

import { stringify } from 'yaml';
import { groundsOf } from '../../plan/plan.ts';
import { filesOf } from '../../sprint/approval.ts';
import { isMerged, isOpen, progressOf, type Sprint } from '../../sprint/state.ts';
import { bullets, clip, fenced, lines, listed, paragraphs, section } from '../../text.ts';
import type { Milestone } from '../tracker.ts';
import { ownerKeys, withOwned } from './owned-text.ts';

export const STATE_LINE = /^[ \t]*\*\*Sprint State:?\*\*:?[ \t]*(?:Sprint\/)?\w+/im;

export const milestoneTitle = (number: number, title: string): string => `Sprint ${number} - ${title}`;
export const proposalTitle = ({ number }: Sprint): string => `Change sprint-${number}: Proposal`;
export const implementationTitle = (sprint: Sprint): string => `${proposalTitle(sprint)} (Implementation 1)`;

/** From its title or, on a milestone of the team's, from Paceline's mark. 0 if it is no sprint's. */
export function sprintNumberOf({ title, description }: Milestone): number {
  return Number(
    (/^\s*sprint\s+(\d{1,6})\b/i.exec(title) ?? /^sprint-(\d{1,6})-/.exec(ownerKeys(description).at(-1) ?? ''))?.[1] ??
      0,
  );
}

function approvalSection(sprint: Sprint): string | undefined {
  if (!sprint.approval) return undefined;
  const { at, by, plan } = sprint.approval;
  const files = [...new Set(plan.tasks.flatMap((task) => filesOf(sprint, task)))].map((file) => `\`${file}\``);
  const scope = [
    `- Branches: \`${sprint.branch}\`, onto \`${sprint.target}\``,
    `- Files: ${clip(listed(files, 200), 10_000)}`,
  ];
  return lines('## Sprint Approval', `**Approved:** ${at}`, `**Approver:** ${by}`, '**Scope:**', ...scope);
}

/** With the issues, all that another clone needs to pick the sprint up. It is in plain sight, as it will be approved. */
function planSection({ number, branch, target, plan }: Sprint): string {
  const { title, milestone, requirements, notes } = plan;
  const tasks = plan.tasks.map(({ id }) => id).join(' ');
  const grounds = Object.fromEntries(groundsOf(plan).map(({ key, items }) => [key, items]));
  const fields = stringify(
    { sprint: number, title, branch, target, milestone, tasks, requirements, ...grounds, notes: clip(notes, 12_000) },
    { lineWidth: 0 },
  );
  return lines('## Plan', fenced(clip(fields.trimEnd(), 30_000)));
}

/** An ended sprint has no state line, which means idle. */
function withState(description: string, sprint: Sprint): string {
  const line = isOpen(sprint)
    ? `**Sprint State:** Sprint/${sprint.state.replace(/^./, (first) => first.toUpperCase())}`
    : '';
  return (
    STATE_LINE.test(description) ? description.replace(STATE_LINE, line) : paragraphs(line, description)
  ).trimStart();
}

export function milestoneDescription(existing: string, sprint: Sprint): string {
  const forced = sprint.forced.map(({ at, by, command }) => `${at.slice(0, 10)}: ${command} was forced by ${by}`);
  return withState(
    withOwned(existing, sprint.key, paragraphs(lines(...forced), approvalSection(sprint), planSection(sprint))),
    sprint,
  );
}

function pageHeader(sprint: Sprint, type: string, ...more: string[]): string {
  const whole = sprint.plan.tasks.every(({ id }) => isMerged(sprint, id));
  const ended = sprint.state === 'abandoned' ? 'Failed' : whole ? 'Implemented' : 'Partial';
  const fields = [
    `**Type:** ${type}`,
    `**Version:** sprint-${sprint.number}`,
    `**Status:** ${isOpen(sprint) ? 'In Progress' : ended}`,
    `**Date:** ${sprint.openedAt.slice(0, 10)}`,
  ];
  return lines(...[...fields, ...more].map((field) => `> ${field}`));
}

/** A page has two parts of Paceline's, so that a change of status leaves the text alone. */
export interface PageParts {
  header: string;
  text: string;
}

export function proposalPage(sprint: Sprint, link: (title: string) => string): PageParts {
  const { title, requirements, notes } = sprint.plan;
  const listing = Object.entries(requirements).map(([id, text]) => `- ${id}: ${text}`);
  const text = paragraphs(
    `# ${title}`,
    notes,
    listing.length > 0 && lines('## Requirements', ...listing),
    ...groundsOf(sprint.plan).map(({ heading, items }) => section(heading, bullets(items))),
    `## Implementations\n- ${link(implementationTitle(sprint))}`,
  );
  return { header: pageHeader(sprint, 'Change Proposal'), text };
}

export function implementationPage(sprint: Sprint, link: (title: string) => string): PageParts {
  const tasks = sprint.plan.tasks.map((task) => ({ ...task, ...progressOf(sprint, task.id) }));
  const left = tasks.filter(({ status }) => status !== 'merged').map(({ id }) => id);
  const outcome = sprint.proposed
    ? `It was proposed for ${sprint.target} in a pull request.`
    : `The sprint landed on ${sprint.target}.`;
  const summary = lines(
    '## Completion Summary',
    `${tasks.length - left.length} of ${tasks.length} tasks were merged into ${sprint.branch}.`,
    left.length > 0 && `Not merged: ${listed(left, 200)}.`,
    sprint.state === 'closed' ? outcome : 'The sprint was abandoned, and its branches were kept.',
  );
  return {
    header: pageHeader(
      sprint,
      'Change Proposal Implementation',
      `**Origin:** ${link(proposalTitle(sprint))}`,
      `**Sprint:** Sprint ${sprint.number}`,
    ),
    text: paragraphs(
      lines('## Issues', ...tasks.map(({ issue, title }) => `- #${issue} ${title}`)),
      !isOpen(sprint) && summary,
    ),
  };
}
