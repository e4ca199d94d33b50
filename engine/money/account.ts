// A sprint's spend against its budget. Pure.

import type { AgentRole, Budget, Prices } from '../config/money.ts';
import { dollarText } from '../figures.ts';
import { grouped } from '../grouped.ts';
import type { Task } from '../plan/plan.ts';
import { listed } from '../text.ts';
import type { Ledger } from './ledger.ts';
import { type Cost, costOf } from './prices.ts';
import type { Spent } from './usage.ts';

interface Limit {
  name: string;
  cap: number;
  cost: Cost;
}

/** The user's own conversation is recorded, and is not Paceline's to stop. */
export const isAgent = ({ role }: Spent): boolean => role !== 'main';

/** As the ledger stood when it was made, so that each sum is worked out once. */
export class Account {
  readonly entries: readonly Spent[];
  private readonly byTask: Map<string | undefined, Spent[]>;
  private readonly shared = new Map<AgentRole, Limit[]>();
  private readonly usual = new Map<string, number | undefined>();

  constructor(
    readonly ledger: Ledger,
    readonly budget: Budget,
    readonly prices?: Prices,
  ) {
    this.entries = [...ledger.spent.values()];
    this.byTask = grouped(this.entries, ({ task }) => task);
  }

  get isCapped(): boolean {
    const { sprint, task, roles = {} } = this.budget;
    return sprint !== undefined || task !== undefined || Object.keys(roles).length > 0;
  }

  entriesOf(task: string): readonly Spent[] {
    return this.byTask.get(task) ?? [];
  }

  cost(counts: (spent: Spent) => boolean = isAgent, entries = this.entries): Cost {
    return costOf(
      entries.filter(counts).flatMap(({ usage }) => usage),
      this.prices,
    );
  }

  /** Why an agent may not go on, or start, if there is a reason. A cap cannot be kept on a price that nobody knows. */
  overrun(role: AgentRole, task?: string): string | undefined {
    for (const { name, cap, cost } of this.limits(role, task)) {
      if (cost.unpriced.length > 0)
        return `budget: the price of ${listed(cost.unpriced)} is unknown, so no cap can be kept. Add it under prices in the config`;
      if (cost.dollars >= cap) return `budget: ${name} has spent ${dollarText(cost.dollars)} of its ${dollarText(cap)}`;
    }
    return undefined;
  }

  /** Infinity with no cap. */
  left(role: AgentRole, task?: string): number {
    return Math.min(...this.limits(role, task).map(({ cap, cost }) => Math.max(0, cap - cost.dollars)));
  }

  /** What to set aside for a task: the rest of its cap, or else of what such a task has cost before. */
  need({ id, size }: Task): number {
    const whole = this.budget.task ?? this.usualCost(size) ?? 0;
    return Math.max(0, whole - this.executorCost(id).dollars);
  }

  /** Why `task` cannot start while `promised` dollars are set aside for others, if it cannot. */
  shortfall(task: Task, promised: number): string | undefined {
    const need = this.need(task);
    const left = this.left('executor') - promised;
    if (need <= left + 1e-9) return this.overrun('executor', task.id);
    const free = `${dollarText(Math.max(0, left))} is ${promised > 0 ? 'not set aside for others' : 'left'}`;
    return this.overrun('executor', task.id) ?? `budget: it may need ${dollarText(need)}, and ${free}`;
  }

  /** The mean that executors spent on a task of this size in past sprints, or else of any size. */
  usualCost(size: string): number | undefined {
    if (!this.usual.has(size)) this.usual.set(size, this.meanCost(size) ?? this.meanCost());
    return this.usual.get(size);
  }

  private executorCost(task: string): Cost {
    return this.cost(({ role }) => role === 'executor', this.entriesOf(task));
  }

  private meanCost(size?: string): number | undefined {
    const fits = (spent: Spent): boolean =>
      spent.role === 'executor' &&
      (size ?? spent.size) === spent.size &&
      costOf(spent.usage, this.prices).unpriced.length === 0;
    const sprints = this.ledger.past.map((entries) => entries.filter(fits));
    const tasks = sprints.reduce((sum, entries) => sum + new Set(entries.map(({ task }) => task)).size, 0);
    return tasks > 0 ? this.cost(fits, sprints.flat()).dollars / tasks : undefined;
  }

  private limits(role: AgentRole, task?: string): Limit[] {
    const { task: cap } = this.budget;
    if (cap === undefined || task === undefined || role !== 'executor') return this.sharedLimits(role);
    return [{ name: `task ${task}`, cap, cost: this.executorCost(task) }, ...this.sharedLimits(role)];
  }

  private sharedLimits(role: AgentRole): Limit[] {
    const limit = (name: string, cap: number | undefined, counts: (spent: Spent) => boolean): Limit[] =>
      cap === undefined ? [] : [{ name, cap, cost: this.cost(counts) }];
    const limits = this.shared.get(role) ?? [
      ...limit(`the ${role} role`, this.budget.roles?.[role], (spent) => spent.role === role),
      ...limit('the sprint', this.budget.sprint, isAgent),
    ];
    this.shared.set(role, limits);
    return limits;
  }
}
