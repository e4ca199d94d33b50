// What a sprint has cost, and what it may.
import { AGENT_ROLES, type AgentRole } from '../config/money.ts';
import { dollarText } from '../figures.ts';
import { type Account, isAgent } from '../money/account.ts';
import type { Cost } from '../money/prices.ts';
import { type Spent, TOKEN_KINDS } from '../money/usage.ts';
import type { Task } from '../plan/plan.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { counted, lines, listed } from '../text.ts';

type Filter = (spent: Spent) => boolean;

function costText({ dollars, basis, unpriced, tokens }: Cost): string {
  const count = `${TOKEN_KINDS.reduce((sum, kind) => sum + tokens[kind], 0).toLocaleString('en')} tokens`;
  if (unpriced.length === 0) return `${dollarText(dollars)} (${basis}), ${count}`;
  return `unknown${dollars > 0 ? `, and over ${dollarText(dollars)}` : ''} (no price for ${listed(unpriced)}), ${count}`;
}

const rolesIn = ({ entries }: Account): string[] => [...new Set(entries.map(({ role }) => role))];
const attemptsOf = (account: Account, id: string): number[] => [
  ...new Set(account.entriesOf(id).flatMap(({ attempt }) => (attempt ? [attempt] : []))),
];

export function spendText(account: Account): string {
  if (!account.entries.some(isAgent)) return '';
  const { sprint: cap } = account.budget;
  const main = rolesIn(account).includes('main') && costText(account.cost(({ role }) => role === 'main'));
  return lines(
    `Spent: ${costText(account.cost())}${cap === undefined ? '' : `, of a budget of ${dollarText(cap)}`}.`,
    main && `Besides, in the main conversation: ${main}.`,
  );
}

export const taskSpendText = (account: Account, id: string): string =>
  lines(
    ...attemptsOf(account, id).map(
      (number) =>
        `Attempt ${number} spent: ${costText(account.cost(({ attempt }) => attempt === number, account.entriesOf(id)))}`,
    ),
  );

/** Where nothing was recorded or a price is missing, dollars are null and never 0. */
function costData(account: Account, counts: Filter, entries = account.entries): Record<string, unknown> {
  if (!entries.some(counts)) return { dollars: null, tokens: null, basis: 'unknown' };
  const { dollars, tokens, basis, unpriced } = account.cost(counts, entries);
  return unpriced.length > 0 ? { dollars: null, tokens, basis: 'unknown', unpriced } : { dollars, tokens, basis };
}

export function spendData(account: Account): Record<string, unknown> {
  const roles = rolesIn(account).map((name) => [name, costData(account, ({ role }) => role === name)]);
  return { ...costData(account, isAgent), roles: Object.fromEntries(roles) };
}

export function taskSpendData(account: Account, id: string): Record<string, unknown> {
  const entries = account.entriesOf(id);
  const attempts = attemptsOf(account, id).map((attempt) => ({
    attempt,
    ...costData(account, (spent) => spent.attempt === attempt, entries),
  }));
  return { ...costData(account, () => true, entries), attempts };
}

/** Both figures count what is spent already. */
interface Outlook {
  /** Null if nothing caps it. */
  worst: number | null;
  /** Null with no past sprint to go by. */
  likely: number | null;
  /** The roles whose spend comes on top of `worst`. */
  uncapped: AgentRole[];
}

const OVERSEERS: AgentRole[] = ['orchestrator', 'reviewer'];
const total = (dollars: number[]): number => dollars.reduce((sum, each) => sum + each, 0);

function roleLeft(account: Account, role: AgentRole): number {
  const cap = account.budget.roles?.[role] ?? Infinity;
  return Math.max(0, cap - account.cost((spent) => spent.role === role).dollars);
}

function worstCase(account: Account, tasks: Task[]): Pick<Outlook, 'worst' | 'uncapped'> {
  const { budget } = account;
  const byTasks = budget.task === undefined ? Infinity : total(tasks.map((task) => account.need(task)));
  const executors = Math.min(byTasks, roleLeft(account, 'executor'));
  const uncapped = OVERSEERS.filter((role) => budget.roles?.[role] === undefined);
  const overseers = OVERSEERS.filter((role) => !uncapped.includes(role)).map((role) => roleLeft(account, role));
  const byParts = account.cost().dollars + executors + total(overseers);
  if (budget.sprint === undefined) return { worst: byParts < Infinity ? byParts : null, uncapped };
  return { worst: uncapped.length > 0 ? budget.sprint : Math.min(budget.sprint, byParts), uncapped: [] };
}

function likelyCost(account: Account, tasks: Task[]): number | null {
  const usual = tasks.flatMap(({ size }) => account.usualCost(size) ?? []);
  return usual.length < tasks.length ? null : total([account.cost().dollars, ...usual]);
}

export function outlook(sprint: Sprint, account: Account): Outlook {
  const left = sprint.plan.tasks.filter(
    ({ id, defer }) => !isMerged(sprint, id) && !defer && progressOf(sprint, id).status !== 'deferred',
  );
  return { ...worstCase(account, left), likely: likelyCost(account, left) };
}

export function outlookText(sprint: Sprint, account: Account): string {
  const { sprint: whole, task, roles = {} } = account.budget;
  const caps = [
    ...(whole === undefined ? [] : [`${dollarText(whole)} for the sprint`]),
    ...(task === undefined ? [] : [`${dollarText(task)} for each task`]),
    ...AGENT_ROLES.flatMap((role) =>
      roles[role] === undefined ? [] : [`${dollarText(roles[role])} for the ${role} role`],
    ),
  ];
  const { worst, likely, uncapped } = outlook(sprint, account);
  const aside = uncapped.length > 0 ? `, and whatever the ${listed(uncapped)} spend` : '';
  return lines(
    `Budget: ${listed(caps) || 'none'}. Worst case: ${worst === null ? 'no limit' : `${dollarText(worst)}, with one more request for each running agent${aside}`}.`,
    ...Object.entries(account.prices ?? {}).map(([model, price]) => `Price of ${model}: ${JSON.stringify(price)}`),
    likely === null
      ? 'Likely cost: unknown, as no past sprint has a priced task.'
      : `Likely cost without the review: ${dollarText(likely)}, going by ${counted(account.ledger.past.length, 'past sprint')}.`,
  );
}
