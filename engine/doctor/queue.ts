import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { counted } from '../text.ts';
import { isSending, lastTrouble, mirror, queuedWrites } from '../trackers/mirror/mirror.ts';
import { type Problem, REPAIR, type Result, skipped } from './check.ts';
import type { Subject } from './subject.ts';

const SECONDS = 10;

async function send(project: Project, queued: number): Promise<string> {
  await mirror(project, SECONDS);
  if (queuedWrites(project) === 0) return `Sent the tracker ${counted(queued, 'update')}.`;
  throw new Refusal('Nothing is lost while they wait. Once the tracker takes them, send them with `/sprint-sync`.');
}

export async function checkQueue({ project, sprints }: Subject): Promise<Result> {
  if (!project || !sprints) return skipped(project ? 'the journal' : 'a repository');
  const queued = queuedWrites(project);
  if (queued === 0) return { summary: 'nothing waits for the tracker' };
  const trouble = await lastTrouble(project);
  const isUnderWay = isSending(project) && !trouble;
  const problem: Problem = {
    rule: 'writes-queued',
    severity: isUnderWay ? 'note' : 'warning',
    message: `The tracker is ${counted(queued, 'update')} behind.${trouble ? ` The last try failed: ${trouble}` : ''}`,
    fix: isUnderWay ? 'Wait: they are being sent.' : `${REPAIR} or \`/sprint-sync\` to send them.`,
    repair: () => send(project, queued),
  };
  return { summary: `${counted(queued, 'update')} queued`, problems: [problem] };
}
