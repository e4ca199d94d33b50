import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import type { Claim, Event } from '../sprint/events.ts';
import { claims, type Progress, progressOf, type Sprint } from '../sprint/state.ts';

/** The executor's claim has ended under it. */
export class ClaimLost extends Refusal {}

const WATCH_MS = 200;

/** One claim on one task. Any process can end a claim, so each step that counts checks that it still stands. */
export class Hold {
  constructor(
    readonly project: Project,
    readonly sprint: Sprint,
    readonly id: string,
    readonly claim: Claim,
  ) {}

  get progress(): Progress {
    return progressOf(this.sprint, this.id);
  }

  /** A task is given its branch with its first claim. */
  get branch(): string {
    return this.progress.branch ?? '';
  }

  /** Unique to the task and the attempt. The branch's name is safe in a path; the task's id may not be. */
  get logName(): string {
    return `${this.branch.replaceAll('/', '-')}-${this.progress.attempts + 1}`;
  }

  stands(): boolean {
    this.project.journal.read();
    return this.progress.claim?.id === this.claim.id;
  }

  require(): void {
    if (!this.stands()) throw this.lost();
  }

  private lost(): ClaimLost {
    const { setAside, branch } = this.progress;
    const why = setAside ? `was stopped: ${setAside.reason}` : 'is no longer yours';
    return new ClaimLost(`Task ${this.id} ${why}. Its work is kept on ${branch}. End your turn.`);
  }

  record(events: Event[] | (() => Event[])): Promise<void> {
    return this.project.record(this.sprint, () => {
      this.require();
      return typeof events === 'function' ? events() : events;
    });
  }

  /** Runs `work` with a signal that aborts when the claim ends or the process is interrupted. */
  async watching<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const { signal } = this.project;
    const interrupt = (): void => controller.abort(signal.reason);
    const timer = setInterval(() => {
      try {
        this.require();
      } catch (error) {
        controller.abort(error);
      }
    }, WATCH_MS);
    signal.addEventListener('abort', interrupt);
    try {
      signal.throwIfAborted();
      return await work(controller.signal);
    } finally {
      clearInterval(timer);
      signal.removeEventListener('abort', interrupt);
    }
  }
}

/** The claim of one of Claude Code's agents, if it has one. */
export function holdOf(project: Project, agent: string): Hold | undefined {
  const sprint = project.findSprint();
  const held = sprint && claims(sprint).find(({ claim }) => claim.agent === agent);
  return sprint && held && new Hold(project, sprint, held.task, held.claim);
}
