// How a sprint reads in a tracker: its milestone and its wiki pages.
import { filesOf } from '../sprint/approval.ts';
import { isOpen, progressOf, type Sprint } from '../sprint/state.ts';
import { lines, listed, paragraphs } from '../text.ts';
import { withOwned } from './owned-text.ts';

const STATE_LINE = /^[ \t]*\*\*Sprint State:\*\*[^\r\n]*(\r?\n)*/gim;

export const milestoneTitle = ({ number, plan }: Sprint): string => `Sprint ${number} - ${plan.title}`;
export const proposalTitle = ({ number }: Sprint): string => `Change sprint-${number}: Proposal`;
export const implementationTitle = (sprint: Sprint): string => `${proposalTitle(sprint)} (Implementation 1)`;
export const sprintKey = ({ number }: Sprint): string => `sprint-${number}`;

function approvalSection(sprint: Sprint): string | undefined {
  if (!sprint.approval) return undefined;
  const { at, by, plan } = sprint.approval;
  const files = [...new Set(plan.tasks.flatMap((task) => filesOf(sprint, task)))].map((file) => `\`${file}\``);
  const scope = [`- Branches: \`${sprint.branch}\`, onto \`${sprint.target}\``, `- Files: ${listed(files, 200)}`];
  return lines('## Sprint Approval', `**Approved:** ${at}`, `**Approver:** ${by}`, '**Scope:**', ...scope);
}

/** An ended sprint has no state line, which means idle. */
export function milestoneDescription(existing: string, sprint: Sprint): string {
  const state = sprint.state.replace(/^./, (first) => first.toUpperCase());
  const content = paragraphs(
    isOpen(sprint) && `**Sprint State:** Sprint/${state}`,
    lines(...sprint.forced.map(({ at, by, command }) => `${at.slice(0, 10)}: ${command} was forced by ${by}`)),
    approvalSection(sprint),
  );
  return withOwned(existing.replace(STATE_LINE, ''), sprintKey(sprint), content);
}

function pageHeader(sprint: Sprint, type: string, ...more: string[]): string {
  const whole = sprint.plan.tasks.every(({ id }) => progressOf(sprint, id).status === 'merged');
  const ended = sprint.state === 'abandoned' ? 'Failed' : whole ? 'Implemented' : 'Partial';
  const fields = [
    `**Type:** ${type}`,
    `**Version:** ${sprintKey(sprint)}`,
    `**Status:** ${isOpen(sprint) ? 'In Progress' : ended}`,
    `**Date:** ${sprint.openedAt.slice(0, 10)}`,
  ];
  return lines(...[...fields, ...more].map((field) => `> ${field}`));
}

export function proposalPage(sprint: Sprint, link: (title: string) => string): string {
  const { title, requirements, notes } = sprint.plan;
  const listing = Object.entries(requirements).map(([id, text]) => `- ${id}: ${text}`);
  return paragraphs(
    pageHeader(sprint, 'Change Proposal'),
    `# ${title}`,
    notes,
    listing.length > 0 && lines('## Requirements', ...listing),
    `## Implementations\n- ${link(implementationTitle(sprint))}`,
  );
}

export function implementationPage(sprint: Sprint, link: (title: string) => string): string {
  const tasks = sprint.plan.tasks.map((task) => ({ ...task, ...progressOf(sprint, task.id) }));
  const left = tasks.filter(({ status }) => status !== 'merged').map(({ id }) => id);
  const summary = lines(
    '## Completion Summary',
    `${tasks.length - left.length} of ${tasks.length} tasks were merged into ${sprint.branch}.`,
    left.length > 0 && `Not merged: ${listed(left, 200)}.`,
    sprint.state === 'closed'
      ? `The sprint landed on ${sprint.target}.`
      : 'The sprint was abandoned, and its branches were kept.',
  );
  return paragraphs(
    pageHeader(
      sprint,
      'Change Proposal Implementation',
      `**Origin:** ${link(proposalTitle(sprint))}`,
      `**Sprint:** Sprint ${sprint.number}`,
    ),
    lines('## Issues', ...tasks.map(({ issue, title }) => `- #${issue} ${title}`)),
    !isOpen(sprint) && summary,
  );
}
