// One batch: each waiting task is committed on top of the one before and runs its own check there, and then the
// repository's tests run once for them all. It needs the sprint lock, so the plan cannot change meanwhile.

import { levelOf } from '../gates/settings.ts';
import { commitMerge } from '../git/trees.ts';
import { beat } from '../live/pulse.ts';
import type { Task } from '../plan/plan.ts';
import { approvedTasks, filesOf, requireApproval } from '../sprint/approval.ts';
import { provenTip } from '../sprint/proof.ts';
import { ClaimLost } from '../task/hold.ts';
import { mergeMessage, taskMessage } from '../trackers/formats/commits.ts';
import { makeCandidate } from '../verify/candidate.ts';
import type { CleanCheckout } from '../verify/checkout.ts';
import type { Failure } from '../verify/failure.ts';
import { needsProof } from '../verify/intent.ts';
import { land, landsByPull, type Stacked } from './land.ts';
import { Sifter } from './sift.ts';
import type { Judgement, Ticket } from './ticket.ts';

/** So that a steady stream of arrivals does not keep the tests from starting. */
const MOST_TASKS = 16;

export class Batch {
  /** Those that have joined and have no answer yet. */
  private readonly members = new Set<Ticket>();
  private readonly stack: Stacked[] = [];
  /** A failure on top of work that has not landed may be that work's. It stands only once `on` has landed. */
  private readonly doubts: { ticket: Ticket; failure: Failure; on: string }[] = [];
  private readonly ending = new AbortController();
  private readonly end = (): void => this.ending.abort();

  /** It takes its members from `waiting`, which may grow meanwhile. */
  constructor(
    private readonly checkout: CleanCheckout,
    private readonly waiting: Ticket[],
  ) {}

  /** Answers whom it can, and returns those that must be judged again. */
  async judge(): Promise<Ticket[]> {
    try {
      await this.gather();
      await this.settle();
    } catch (error) {
      // When one task is stopped, the others start again without it.
      const isGone = ({ signal, hold }: Ticket): boolean => signal.aborted || hold.progress.claim?.id !== hold.claim.id;
      const gone = this.ending.signal.aborted || error instanceof ClaimLost ? [...this.members].filter(isGone) : [];
      for (const ticket of gone.length > 0 ? gone : [...this.members])
        this.dismiss(ticket).reject(ticket.signal.reason ?? error);
    }
    return [...this.members].map((ticket) => this.dismiss(ticket));
  }

  private dismiss(ticket: Ticket): Ticket {
    ticket.signal.removeEventListener('abort', this.end);
    this.members.delete(ticket);
    return ticket;
  }

  private answer(ticket: Ticket, judgement: Judgement): void {
    this.dismiss(ticket).resolve(judgement);
  }

  /** One task's new or mended tests can hide another's lost or broken ones, wherever the count or the names decide. */
  private mustBeAlone(task?: Task): boolean {
    const { sprint } = this.checkout;
    const goesByTests =
      this.checkout.accepted() !== undefined || levelOf(requireApproval(sprint).terms.gates, 'fewer-tests') === 'error';
    return task?.merges !== undefined || landsByPull(sprint) || goesByTests;
  }

  /** Proof of intent compares a check with itself on the task's own commit, so where that is the tests, the task is the top. */
  private hasRoomFor(task?: Task): boolean {
    const top = this.stack.at(-1);
    if (!top) return true;
    const isLast = needsProof(top.task) && top.task.check === top.bench.terms.test;
    return !isLast && !this.mustBeAlone(top.task) && !this.mustBeAlone(task);
  }

  private async gather(): Promise<void> {
    const { project, sprint } = this.checkout;
    for (let [ticket] = this.waiting; ticket && this.members.size < MOST_TASKS; [ticket] = this.waiting) {
      project.journal.read();
      const task = approvedTasks(sprint).get(ticket.hold.id);
      if (!this.hasRoomFor(task)) return;
      this.waiting.shift();
      this.members.add(ticket);
      ticket.signal.addEventListener('abort', this.end);
      try {
        ticket.signal.throwIfAborted();
        if (!task || task.defer) this.answer(ticket, 'held');
        else await this.stackUp(ticket, task);
      } catch (error) {
        if (this.ending.signal.aborted) throw error;
        this.dismiss(ticket).reject(error);
      }
    }
  }

  private async stackUp(ticket: Ticket, task: Task): Promise<void> {
    const { checkout, stack } = this;
    const { project, sprint } = checkout;
    const { hold, account } = ticket;
    const { progress, logName } = hold;
    const head = await ticket.head;
    const tip = stack.at(-1)?.top ?? (await provenTip(project.repo, sprint));
    const onStep = (name: string): void => beat(hold, { action: `Running ${name}` });
    const made = await makeCandidate(
      checkout,
      { task, files: filesOf(sprint, task), conflicts: progress.conflicts, head, tip },
      { message: taskMessage(sprint, task, progress, account), logName, signal: this.ending.signal, onStep },
    );
    if ('kind' in made)
      return stack.length > 0 ? void this.doubts.push({ ticket, failure: made, on: tip }) : this.answer(ticket, made);
    const { commit, tree } = made.bench;
    const top = landsByPull(sprint)
      ? commit
      : await commitMerge(project.repo, tree, [tip, commit], mergeMessage(sprint, task, progress));
    stack.push({ ...made, ticket, head, top });
    beat(hold, { action: 'Waiting for the rest of its batch' });
  }

  private async settle(): Promise<void> {
    const { checkout, stack } = this;
    const sifter = new Sifter(checkout);
    for (let [first] = stack; first; [first] = stack) {
      const verdict = await sifter.next(stack);
      // What is above a culprit was built on it.
      if ('kind' in verdict) return this.answer(first.ticket, verdict);
      const group = stack.splice(0, verdict.length);
      // Landing ends their claims, which is no reason to stop the others.
      for (const { ticket } of group) ticket.signal.removeEventListener('abort', this.end);
      const outcome = await land(checkout.project, checkout.sprint, verdict);
      for (const { ticket } of group) this.answer(ticket, outcome);
      for (const { ticket, failure, on } of this.doubts)
        if (group.some(({ top }) => top === on)) this.answer(ticket, failure);
    }
  }
}
