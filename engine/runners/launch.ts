// One run of an agent in a task's worktree, and how it ended.

import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { whileInUse } from '../git/worktrees.ts';
import { parsed, recordOf } from '../input/json.ts';
import { beat, callText } from '../live/pulse.ts';
import type { Task } from '../plan/plan.ts';
import { EXECUTOR_ID, LAUNCH_ID } from '../process/environment.ts';
import { processFacts } from '../process/identity.ts';
import { Lines } from '../process/lines.ts';
import { withScratch } from '../process/scratch.ts';
import { runShell, type ShellOptions, type ShellResult } from '../process/shell.ts';
import { masked } from '../secrets.ts';
import { checksOf, requireApproval } from '../sprint/approval.ts';
import type { Hold } from '../task/hold.ts';
import { clip, lines, paragraphs } from '../text.ts';
import type { Launch, Trouble } from './agents/adapter.ts';
import { ADAPTERS } from './agents/catalog.ts';
import { isGuarded, type Worker, workerName } from './choice.ts';
import { AGENT_IDENTITY } from './trespass.ts';

export interface Order {
  task: Task;
  worker: Worker;
  model?: string;
  brief: string;
  seconds: number;
}

export type Ending =
  | ({ is: 'ended'; log: string; summary: string; trouble?: Trouble } & ShellResult)
  | { is: 'over-budget'; overrun: string }
  | { is: 'guided' };

const CLOSING = `Read the code that you will change and a test beside it, and write as they are written. Make the smallest change that meets the brief, with a test for each point under "Done when". Run commands exactly as they are given here: nobody is there to allow others, or to answer. If a test fails, mend the code. A feature's or a fix's check must fail without your code. End with a sentence or two on what changed, which become the commit's body.`;

const POLL_MS = 100;
const UNCAPPED_MS = 20_000;
const LONGEST_EVENT = 4 * 1024 * 1024;

/** Hands each line of JSON on stdout to the adapter. */
export function listening(
  launch: Launch,
  onEvent?: (event: Record<string, unknown>) => void,
): ShellOptions['onOutput'] {
  const rows = new Lines(LONGEST_EVENT);
  return (chunk, stream) => {
    const events = stream === 'stdout' ? (rows.add(chunk).match(/^\{.*/gm) ?? []) : [];
    const heard = events.map((event) => recordOf(parsed(event)));
    for (const event of heard) launch.hear(event);
    for (const event of heard) onEvent?.(event);
  };
}

/** Hands on the latest whole line of a command's output. */
function lastLine(onLine: (line: string) => void): ShellOptions['onOutput'] {
  const rows = new Lines(64 * 1024);
  return (chunk) => {
    const text = rows.add(chunk).trimEnd();
    if (text) onLine(text.slice(text.lastIndexOf('\n') + 1));
  };
}

/** Ends a launch early, for a reason of Paceline's own. */
class Cut extends Error {
  constructor(readonly ending: Ending) {
    super();
  }
}

class Run {
  private readonly id = randomUUID();
  private readonly cut = new AbortController();
  private readonly attempt: number;
  private told: number;
  private calls = 0;
  private booked = { text: '[]', at: Date.now() };
  private looking?: Promise<void>;
  private readonly launch?: Launch;

  constructor(
    private readonly hold: Hold,
    private readonly order: Order,
    private readonly scratch: string,
  ) {
    const { sprint, claim, progress } = hold;
    const { task, worker, model } = order;
    const { build, test } = requireApproval(sprint).terms;
    const commands = [...new Set([...checksOf(sprint, task), build, test])].flatMap((command) => command ?? []);
    this.attempt = progress.attempts + 1;
    this.told = progress.briefed.guidance;
    if ('agent' in worker)
      this.launch = ADAPTERS[worker.agent].launch({ worktree: claim.worktree, scratch, model, commands });
  }

  async start(signal: AbortSignal): Promise<Ending> {
    const { hold, launch } = this;
    const { project, sprint, id, claim } = hold;
    const { worker, model, brief, seconds } = this.order;
    const log = project.logFile(sprint, `${hold.logName}-agent`);
    const env = {
      ...launch?.env,
      ...AGENT_IDENTITY,
      PACELINE_TASK: id,
      PACELINE_ATTEMPT: String(this.attempt),
      ...(!launch && { PACELINE_MODEL: model, PACELINE_GUIDANCE: this.writeGuidance() }),
      ...(isGuarded(worker) && { [EXECUTOR_ID]: claim.agent, [LAUNCH_ID]: this.id }),
    };
    const onStart = (pid: number): void =>
      void hold
        .record([{ type: 'agent-started', task: id, process: { pid, started: processFacts(pid)?.started } }])
        .catch(() => {});
    beat(hold, { action: `Started ${workerName(worker)}` });
    const timer = setInterval(() => this.look(), POLL_MS);
    try {
      const result = await runShell('agent' in worker ? ADAPTERS[worker.agent].program : worker.command, {
        ...{ cwd: claim.worktree, log, seconds, env, onStart, args: launch?.args },
        input: `${paragraphs(brief, launch && CLOSING)}\n`,
        signal: AbortSignal.any([signal, this.cut.signal]),
        onOutput: launch
          ? listening(launch, (event) => this.hear(event))
          : lastLine((action) => beat(hold, { action })),
      });
      const summary = clip(masked(launch?.summary() ?? ''), 2000);
      const trouble = launch?.trouble(result.lastLines);
      return {
        is: 'ended',
        ...result,
        log,
        summary,
        trouble: trouble && { ...trouble, message: clip(masked(trouble.message), 300) },
      };
    } catch (error) {
      if (error instanceof Cut) return error.ending;
      throw error;
    } finally {
      clearInterval(timer);
      await this.looking;
      await this.book(true);
    }
  }

  private hear(event: Record<string, unknown>): void {
    const { hold, order } = this;
    const call = 'agent' in order.worker && ADAPTERS[order.worker.agent].callIn?.(event);
    if (call) beat(hold, { action: callText(call.tool, call.input, hold.claim.worktree), calls: ++this.calls }, true);
    this.look();
  }

  private writeGuidance(): string {
    const file = path.join(this.scratch, 'guidance.txt');
    fs.writeFileSync(file, lines(...this.hold.progress.guidance));
    return file;
  }

  private async book(now: boolean): Promise<void> {
    const usage = this.launch?.usage() ?? [];
    const text = JSON.stringify(usage);
    if (text === this.booked.text || !(now || Date.now() - this.booked.at > UNCAPPED_MS)) return;
    const { id: task, size } = this.order.task;
    await this.hold.project.book({
      spent: [{ source: this.id, role: 'executor', task, size, attempt: this.attempt, usage }],
    });
    this.booked = { text, at: Date.now() };
  }

  private look(): void {
    const { project, progress, id } = this.hold;
    const work = async (): Promise<void> => {
      const isCapped = this.launch !== undefined && project.account().isCapped;
      await this.book(isCapped);
      const overrun = isCapped && project.account().overrun('executor', id);
      if (overrun) this.cut.abort(new Cut({ is: 'over-budget', overrun }));
      if (progress.guidance.length === this.told || isGuarded(this.order.worker)) return;
      this.told = progress.guidance.length;
      // Such a CLI has no way in while it runs.
      if (this.launch) this.cut.abort(new Cut({ is: 'guided' }));
      else this.writeGuidance();
    };
    // Spend that cannot be booked cannot be capped.
    this.looking ??= work()
      .catch((error) => this.cut.abort(error))
      .finally(() => {
        this.looking = undefined;
      });
  }
}

export function launchAgent(hold: Hold, order: Order): Promise<Ending> {
  return withScratch((scratch) =>
    whileInUse(hold.claim.worktree, () => hold.watching((signal) => new Run(hold, order, scratch).start(signal))),
  );
}
