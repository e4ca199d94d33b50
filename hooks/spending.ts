// Spend inside Claude Code: books each agent's requests, stops one that has passed a cap, and gives a new one its model.
import path from 'node:path';
import { AGENT_ROLES, type AgentRole } from '../engine/config/money.ts';
import { TOOL_PREFIX } from '../engine/guard/call.ts';
import { parsed, recordOf } from '../engine/input/json.ts';
import type { Account } from '../engine/money/account.ts';
import { type Heading, Meter } from '../engine/money/meter.ts';
import { subagentModel } from '../engine/money/models.ts';
import { dearestRequest } from '../engine/money/prices.ts';
import type { Request } from '../engine/money/transcript.ts';
import { headlessExecutor, LAUNCH_ID } from '../engine/process/environment.ts';
import { THIS_PROCESS } from '../engine/process/identity.ts';
import type { Project } from '../engine/project.ts';
import { claims, progressOf } from '../engine/sprint/state.ts';
import { holdOf } from '../engine/task/hold.ts';
import { stopForBudget } from '../engine/task/stop.ts';
import type { Fields } from './fields.ts';

const roleIn = (agentType: unknown): AgentRole | undefined =>
  AGENT_ROLES.find((role) => agentType === `paceline:${role}`);

const isOurs = ({ name, input }: Record<string, unknown>): boolean =>
  String(name).startsWith(TOOL_PREFIX) || roleIn(recordOf(input).subagent_type) !== undefined;

/** Of the user's conversation, only a request that calls Paceline counts, and the one that reads the answer. */
function mainFilter(since: string): (request: Request) => boolean {
  const counted = new Set<string>();
  let [latest, wasOurs, follows] = ['', false, false];
  return ({ id, at, uses }) => {
    if (id !== latest) [latest, wasOurs, follows] = [id, false, wasOurs];
    wasOurs ||= uses.some(isOurs);
    if ((wasOurs || follows) && at >= since) counted.add(id);
    return counted.has(id);
  };
}

/** Planning is not bound by an approval: it is how a plan, and its budget, come to be approved. */
const accountFor = (project: Project, role: AgentRole): Account =>
  ['planner', 'critic', 'judge'].includes(role) ? project.account(project.config().config) : project.account();

export class Spending {
  private readonly meters = new Map<string, Meter>();

  /** Before a tool call. Returns why its agent must end, if it must. */
  async before(project: Project, fields: Fields): Promise<string | undefined> {
    const { agent, tool = '', transcript, use } = fields;
    const role = roleIn(fields.role);
    if (!transcript || !project.hasJournal()) return undefined;
    if (!agent || !role) {
      if (!agent && tool.startsWith(TOOL_PREFIX)) await this.mainMeter(project, transcript).update({ now: true });
      return undefined;
    }
    const heading = this.heading(project, agent, role, fields);
    const file = headlessExecutor()
      ? transcript
      : path.join(transcript.replace(/\.jsonl$/, ''), 'subagents', `agent-${agent}.jsonl`);
    const meter = this.meters.get(agent) ?? new Meter(project, file, heading);
    this.meters.set(agent, meter);
    if (heading.task !== undefined) meter.heading = heading;
    const account = accountFor(project, role);
    const { isCapped } = account;
    // A hand-in may be the last that is heard of an attempt.
    const isHandIn = tool.startsWith(TOOL_PREFIX);
    if (isCapped && !isHandIn && this.isFarFromCap(project, account, role, meter)) {
      meter.update({ use, now: true }).catch(() => {});
      return undefined;
    }
    await meter.update({ use: isCapped || tool.endsWith('task_finish') ? use : undefined, now: isCapped || isHandIn });
    if (isCapped) await Promise.all([...this.meters.values()].map((each) => each.idle()));
    const overrun = isCapped ? accountFor(project, role).overrun(role, meter.heading.task) : undefined;
    const hold = overrun && holdOf(project, agent);
    if (hold && hold.progress.status === 'running') await stopForBudget(hold, overrun);
    return overrun;
  }

  /** When an agent, or with no id the main thread, is about to stop. */
  async settle(agent: string | undefined): Promise<void> {
    // No hook fires for an agent that was killed, so the main thread's stop settles them all.
    for (const [id, meter] of this.meters) if (agent === undefined || id === agent) await meter.update({ now: true });
  }

  /** For a call that starts one of Paceline's agents: why it may not, or the input with the config's model. */
  starting(project: Project, { tool, input: json }: Fields): { overrun?: string; input?: object } {
    const input = tool === 'Agent' ? recordOf(parsed(json)) : {};
    const role = roleIn(input.subagent_type);
    if (!role) return {};
    const sprint = project.findSprint();
    const id = /^Your task is (\S+)\. /.exec(String(input.prompt))?.[1];
    const task = sprint?.approval?.plan.tasks.find((each) => each.id === id);
    const work = sprint && task && { task, progress: progressOf(sprint, task.id) };
    const model = subagentModel(project.config().config.models, role, work);
    return { overrun: accountFor(project, role).overrun(role, id), input: model ? { ...input, model } : undefined };
  }

  /**
   * Claude Code writes what a request cost about 100 ms after it has begun the request's tool calls. A call need not wait
   * for that if no cap would be reached even were every request that is not yet booked as dear as a request can be.
   */
  private isFarFromCap(project: Project, account: Account, role: AgentRole, own: Meter): boolean {
    const dearest = ({ model }: Meter): number => (model ? dearestRequest(model, account.prices) : Infinity);
    const sprint = project.findSprint();
    const elsewhere = sprint ? claims(sprint).filter(({ claim }) => claim.owner.pid !== THIS_PROCESS.pid).length : 0;
    let unbooked = dearest(own) * (1 + elsewhere);
    for (const meter of this.meters.values()) if (meter.pending > 0) unbooked += meter.pending * dearest(meter);
    return account.left(role, own.heading.task) > unbooked && !account.overrun(role, own.heading.task);
  }

  private mainMeter(project: Project, transcript: string): Meter {
    const { since } = project.ledger.read();
    const source = `${path.basename(transcript, '.jsonl')}/${since}`;
    const known = this.meters.get('main');
    if (known?.heading.source === source) return known;
    const meter = new Meter(project, transcript, { source, role: 'main' }, mainFilter(since));
    this.meters.set('main', meter);
    return meter;
  }

  private heading(project: Project, agent: string, role: AgentRole, { tool, input }: Fields): Heading {
    const sprint = project.findSprint();
    const asked = tool === `${TOOL_PREFIX}task_begin` && !this.meters.has(agent) && recordOf(parsed(input)).task;
    const id = holdOf(project, agent)?.id ?? asked;
    const task = role === 'executor' && sprint?.approval?.plan.tasks.find((each) => each.id === id);
    if (!sprint || !task) return { source: agent, role };
    const attempt = progressOf(sprint, task.id).attempts + 1;
    const source = (headlessExecutor() && process.env[LAUNCH_ID]) || `${agent}/${attempt}`;
    return { source, role, task: task.id, size: task.size, attempt };
  }
}
