import { beat } from '../live/pulse.ts';
import type { Task } from '../plan/plan.ts';
import { filesOf } from '../sprint/approval.ts';
import { approvedTask } from '../task/find.ts';
import type { Hold } from '../task/hold.ts';
import { saveWork } from '../task/save.ts';
import { giveUp } from '../task/stop.ts';
import { lines, listed } from '../text.ts';
import { mirror } from '../trackers/mirror/mirror.ts';
import { FileDigest } from './files.ts';
import { type Alarm, type Result, Signals } from './signals.ts';

/** Watches one executor, and acts on what it sees. Each judged attempt starts the counts afresh. */
export class Watch {
  private readonly digest: FileDigest;
  private current?: { attempt: number; signals: Promise<Signals> };
  private told: { guidance: number; widened: number };

  constructor(readonly hold: Hold) {
    this.digest = new FileDigest(hold.claim.worktree);
    this.told = hold.progress.briefed;
  }

  /** Returns a warning for the agent, if there is one. */
  async beforeCall(): Promise<string | undefined> {
    const signals = await this.signals();
    return this.act(signals.beforeCall(Date.now()), signals);
  }

  /** Shows a call once the guard has judged it. */
  async show(call: string, denial?: string): Promise<void> {
    const signals = await this.signals();
    if (denial) signals.denials++;
    const action = denial ? `Denied (${denial}): ${call}` : call;
    beat(this.hold, { action, calls: signals.calls, vitals: signals.vitals() }, true);
  }

  /** Returns what the agent should hear: a warning, and what a person has said since. */
  async afterCalls(results: readonly Result[], edited: readonly string[]): Promise<string> {
    for (const file of edited) this.digest.edited.add(file);
    const signals = await this.signals();
    const warning = await this.act(signals.afterCalls(results, await this.files(), Date.now()), signals);
    beat(this.hold, { calls: signals.calls, vitals: signals.vitals() });
    const { guidance, widened } = this.hold.progress;
    const added = widened.slice(this.told.widened);
    const news = guidance.slice(this.told.guidance).map((line) => `Guidance for your task: ${line}`);
    this.told = this.steering();
    return lines(
      warning,
      added.length > 0 && `The user has widened your task: you may now change ${listed(added)} too.`,
      ...news,
    );
  }

  /** Records the count, for the progress comment. */
  async count(): Promise<void> {
    await this.hold.record([{ type: 'task-counted', task: this.hold.id, calls: (await this.signals()).calls }]);
  }

  private steering(): Watch['told'] {
    const { guidance, widened } = this.hold.progress;
    return { guidance: guidance.length, widened: widened.length };
  }

  private task(): Task {
    return approvedTask(this.hold.sprint, this.hold.id);
  }

  private files(): Promise<string> {
    return this.digest.take(filesOf(this.hold.sprint, this.task()));
  }

  private signals(): Promise<Signals> {
    const attempt = this.hold.progress.attempts;
    if (this.current?.attempt !== attempt) {
      this.current = {
        attempt,
        signals: this.files().then((files) => new Signals(this.task().size, files, Date.now())),
      };
    }
    return this.current.signals;
  }

  private async act(alarm: Alarm | undefined, { calls }: Signals): Promise<string | undefined> {
    if (!alarm) return undefined;
    const { hold } = this;
    const { project, sprint, id: task } = hold;
    const { rule, seen, advice } = alarm;
    await hold.record([{ type: 'task-counted', task, calls }]);
    if (alarm.step === 'stop') await giveUp(hold, 'engine', `runaway (${rule}): ${seen}`);
    else {
      if (rule === 'tool-budget') await saveWork(project, sprint, task);
      await hold.record([{ type: 'task-warned', task, rule, checkpoint: rule === 'tool-budget' }]);
    }
    await mirror(project);
    return alarm.step === 'stop'
      ? `Paceline stopped task ${task} (${rule}): ${seen}. The work is kept. End your turn.`
      : `Paceline warns you (${rule}): ${seen}. ${advice} If this goes on, the task will be stopped.`;
  }
}
