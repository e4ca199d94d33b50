// Finds how much of a stack of tasks can land, with as few runs of the repository's tests as it can.
import { checksOf } from '../sprint/approval.ts';
import { blame } from '../verify/blame.ts';
import type { CleanCheckout } from '../verify/checkout.ts';
import type { Failure } from '../verify/failure.ts';
import { observations } from '../verify/observations.ts';
import { type Answers, conclude, question, type Tested } from '../verify/questions.ts';
import { noteInLog } from '../verify/results.ts';
import { suiteSteps } from '../verify/verify.ts';
import type { Proved, Stacked } from './land.ts';

export class Sifter {
  /** The tests failed with it on top, or fewer of them ran. */
  private readonly suspects = new Set<Stacked>();
  private readonly passes = new Map<Stacked, Tested>();
  private readonly answers = new Map<Stacked, Answers | Failure>();

  constructor(private readonly checkout: CleanCheckout) {}

  /** `stack` sits on the sprint's tip. Returns a part from its bottom that can land, or why its first task cannot. */
  async next(stack: readonly Stacked[]): Promise<Proved[] | Failure> {
    const doubted = stack.findIndex((each) => 'kind' in (this.answers.get(each) ?? {}));
    const known = stack[0] && this.answers.get(stack[0]);
    if (known && 'kind' in known) return known;
    const group = stack.slice(0, await this.passing(doubted < 0 ? stack : stack.slice(0, doubted)));
    const top = group.at(-1) ?? stack[0];
    if (!top) return [];
    // What is in doubt is judged alone, as if there were no batch, and only then is a failure run a second time.
    const members = group.length > 0 ? group : [top];
    const tested = this.passes.get(top) ?? (await this.test(members, false));
    if ('kind' in tested) return blame(this.checkout, top.bench, top.tip, tested);
    const proved: Proved[] = [];
    // From the top, which is still checked out.
    for (const stacked of members.toReversed()) {
      const evidence = await this.prove(stacked, tested, stacked === top);
      if (!('kind' in evidence)) proved.unshift({ stacked, evidence });
      else if (stacked === stack[0]) return evidence;
      else this.answers.set(stacked, evidence);
    }
    if (proved.length < members.length) return this.next(stack);
    for (const { bench } of members.slice(0, -1))
      noteInLog(bench, `[The repository's tests passed for the whole batch. Their output is in ${top.bench.log}.]`);
    return proved;
  }

  /** How many from the bottom pass the tests together. None, if the first is alone or in doubt. */
  private async passing(stack: readonly Stacked[]): Promise<number> {
    const suspect = stack.findIndex((each) => this.suspects.has(each));
    if (suspect < 0 && (stack.length < 2 || (await this.isSound(stack)))) return stack.length;
    let [good, bad] = [0, suspect < 0 ? stack.length : suspect + 1];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      if (await this.isSound(stack.slice(0, middle))) good = middle;
      else bad = middle;
    }
    return good;
  }

  private async isSound(group: readonly Stacked[]): Promise<boolean> {
    const top = group.at(-1);
    if (!top || this.passes.has(top)) return true;
    const tested = await this.test(group, true);
    const isSound = !('kind' in tested) && observations(tested, [], this.checkout.sprint.suite).length === 0;
    if (isSound) this.passes.set(top, tested);
    else this.suspects.add(top);
    return isSound;
  }

  private async test(group: readonly Stacked[], once: boolean): Promise<Tested | Failure> {
    const { checkout } = this;
    const onStep = (name: string): void => {
      for (const { bench } of group)
        bench.onStep?.(group.length > 1 ? `${name}, for ${group.length} tasks together` : name);
    };
    const [top] = group.slice(-1);
    if (!top) return { runs: [] };
    const bench = { ...top.bench, runs: [], accepted: checkout.accepted(), onStep };
    const checks = group.flatMap(({ task }) => checksOf(checkout.sprint, task));
    return (await checkout.run(bench, suiteSteps(bench.terms, checks), once)) ?? bench;
  }

  private async prove(stacked: Stacked, tested: Tested, isTop: boolean): Promise<Proved['evidence'] | Failure> {
    const { checkout } = this;
    const { task, changed, bench } = stacked;
    const runs = isTop ? [...bench.runs, ...tested.runs] : bench.runs;
    const observed = observations(
      { runs, suite: tested.suite },
      changed,
      task.merges ? undefined : checkout.sprint.suite,
    );
    const answers = this.answers.get(stacked) ?? (await question(checkout, stacked, tested, observed));
    this.answers.set(stacked, answers);
    return 'kind' in answers ? answers : conclude(checkout, stacked, tested, observed, answers);
  }
}
