// What a sprint has cost, and what it may.
import { AGENT_ROLES } from '../config/money.ts';
import { dollarText } from '../figures.ts';
import { type Account, isAgent } from '../money/account.ts';
import type { Cost } from '../money/prices.ts';
import { type Spent, TOKEN_KINDS } from '../money/usage.ts';
import { isMerged, progressOf, type Sprint } from '../sprint/state.ts';
import { counted, lines, listed } from '../text.ts';

type Filter = (spent: Spent) => boolean;

function costText({ dollars, basis, unpriced, tokens }: Cost): string {
  const count = `${TOKEN_KINDS.reduce((sum, kind) => sum + tokens[kind], 0).toLocaleString('en')} tokens`;
  if (unpriced.length === 0) return `${dollarText(dollars)} (${basis}), ${count}`;
  return `unknown${dollars > 0 ? `, and over ${dollarText(dollars)}` : ''} (no price for ${listed(unpriced)}), ${count}`;
}

const rolesIn = ({ entries }: Account): string[] => [...new Set(entries.map(({ role }) => role))];
const attemptsOf = ({ entries }: Account, id: string): number[] => [
  ...new Set(entries.flatMap(({ task, attempt }) => (task === id && attempt ? [attempt] : []))),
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
        `Attempt ${number} spent: ${costText(account.cost(({ task, attempt }) => task === id && attempt === number))}`,
    ),
  );

/** Where nothing was recorded or a price is missing, dollars are null and never 0. */
function costData(account: Account, counts: Filter): Record<string, unknown> {
  if (!account.entries.some(counts)) return { dollars: null, tokens: null, basis: 'unknown' };
  const { dollars, tokens, basis, unpriced } = account.cost(counts);
  return unpriced.length > 0 ? { dollars: null, tokens, basis: 'unknown', unpriced } : { dollars, tokens, basis };
}

export function spendData(account: Account): Record<string, unknown> {
  const roles = rolesIn(account).map((name) => [name, costData(account, ({ role }) => role === name)]);
  return { ...costData(account, isAgent), roles: Object.fromEntries(roles) };
}

export function taskSpendData(account: Account, id: string): Record<string, unknown> {
  const attempts = attemptsOf(account, id).map((attempt) => ({
    attempt,
    ...costData(account, (spent) => spent.task === id && spent.attempt === attempt),
  }));
  return { ...costData(account, ({ task }) => task === id), attempts };
}

/** Both count what is spent already. `worst` is null if nothing caps it, and `likely` with no past sprint to go by. */
export function outlook(
  sprint: Sprint,
  account: Account,
): { worst: number | null; likely: number | null; uncapped: string[] } {
  const { budget } = account;
  const left = sprint.plan.tasks.filter(
    ({ id, defer }) => !isMerged(sprint, id) && !defer && progressOf(sprint, id).status !== 'deferred',
  );
  const spent = account.cost().dollars;
  const byTasks = budget.task === undefined ? Infinity : left.reduce((sum, task) => sum + account.need(task), 0);
  const roleLeft = (role: 'executor' | 'orchestrator' | 'reviewer'): number =>
    Math.max(0, (budget.roles?.[role] ?? Infinity) - account.cost((each) => each.role === role).dollars);
  const others = (['orchestrator', 'reviewer'] as const).filter((role) => roleLeft(role) < Infinity);
  const byParts =
    spent + Math.min(byTasks, roleLeft('executor')) + others.reduce((sum, role) => sum + roleLeft(role), 0);
  const uncapped =
    budget.sprint === undefined
      ? ['orchestrator', 'reviewer'].filter((role) => !others.some((each) => each === role))
      : [];
  const worst =
    budget.sprint === undefined ? byParts : Math.min(budget.sprint, others.length === 2 ? byParts : Infinity);
  const usual = left.map(({ size }) => account.usualCost(size));
  const likely = usual.includes(undefined) ? null : usual.reduce<number>((sum, each = 0) => sum + each, spent);
  return { worst: worst < Infinity ? worst : null, likely, uncapped };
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
