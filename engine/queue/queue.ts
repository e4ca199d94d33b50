// The merge queue: the tasks that this process has been handed, and the one worker that judges them in batches.
import type { Project } from '../project.ts';
import type { Sprint } from '../sprint/state.ts';
import { CleanCheckout } from '../verify/checkout.ts';
import { Results } from '../verify/results.ts';
import { Batch } from './batch.ts';
import type { Judgement, Ticket } from './ticket.ts';

class Queue {
  private readonly waiting: Ticket[] = [];
  /** Set while the worker runs. It ends the wait for the lock once nobody is left. */
  private worker?: AbortController;
  private known?: { era: string; results: Results };

  constructor(
    private readonly project: Project,
    private readonly sprint: Sprint,
  ) {}

  add(ticket: Ticket): void {
    const withdraw = (error: unknown): void => {
      if (!this.waiting.includes(ticket)) return;
      this.waiting.splice(this.waiting.indexOf(ticket), 1);
      if (this.waiting.length === 0) this.worker?.abort();
      ticket.reject(error);
    };
    this.waiting.push(ticket);
    ticket.signal.addEventListener('abort', () => withdraw(ticket.signal.reason));
    ticket.head.catch(withdraw);
    if (!this.worker) void this.work();
  }

  private async work(): Promise<void> {
    while (this.waiting.length > 0) {
      this.worker = new AbortController();
      const { signal } = this.worker;
      try {
        await this.project.lock('sprint', () => this.judgeNext(), signal);
      } catch (error) {
        if (!signal.aborted) for (const ticket of this.waiting.splice(0)) ticket.reject(error);
      }
    }
    this.worker = undefined;
  }

  private async judgeNext(): Promise<void> {
    const results = this.results();
    const again = await new Batch(new CleanCheckout(this.project, this.sprint, results), this.waiting).judge();
    this.waiting.unshift(...again);
    results.age();
  }

  /** A retry or a new start is a person's or the orchestrator's word that a failure is worth running again. */
  private results(): Results {
    const { project, sprint } = this;
    project.journal.read();
    const era = `${sprint.starts} ${[...sprint.progress.values()].reduce((sum, { lastAttempt }) => sum + lastAttempt, 0)}`;
    if (this.known?.era !== era) this.known = { era, results: new Results(project, sprint) };
    return this.known.results;
  }
}

const queues = new WeakMap<Sprint, Queue>();

export function enqueue(entry: Omit<Ticket, 'resolve' | 'reject'>): Promise<Judgement> {
  const { project, sprint } = entry.hold;
  const queue = queues.get(sprint) ?? new Queue(project, sprint);
  queues.set(sprint, queue);
  return new Promise((resolve, reject) => queue.add({ ...entry, resolve, reject }));
}
