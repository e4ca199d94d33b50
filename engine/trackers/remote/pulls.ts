// What the pull requests of Gitea and GitHub have in common.
import { collect, type Forge, hasStatus, type NewPull, type Pull, type Readiness } from '../tracker.ts';
import type { Api } from './api.ts';

export interface RawPull {
  number: number;
  title: string;
  body: string | null;
  state: 'open' | 'closed';
  merged_at?: string | null;
  merged?: boolean;
  html_url: string;
  head: { ref: string; sha: string; repo?: { full_name: string } | null };
  base: { ref: string; repo?: { full_name: string } | null };
}

export interface RawReview {
  state: string;
  body: string;
  commit_id: string;
  user: { login: string } | null;
}

/** A fork's branch is named with its repository, so that it is never taken for ours of the same name. */
export function toPull({ number, title, body, state, merged, merged_at, html_url, head, base }: RawPull): Pull {
  const fork = head.repo?.full_name === base.repo?.full_name ? '' : `${head.repo?.full_name}:`;
  return {
    number,
    title,
    body: body ?? '',
    state: merged || merged_at ? 'merged' : state,
    head: fork + head.ref,
    base: base.ref,
    commit: head.sha,
    url: html_url,
  };
}

/** Each reviewer's latest verdict on the latest commit. `reviews` come oldest first. */
export function reviewOf(reviews: readonly RawReview[], { commit }: Pull): Omit<Readiness, 'checks'> {
  const verdicts = reviews.filter(
    ({ state, commit_id }) => commit_id === commit && /APPROVED|CHANGES|DISMISSED/.test(state),
  );
  const latest = [...new Map(verdicts.map((review) => [review.user?.login, review])).values()];
  const against = latest.filter(({ state }) => state.includes('CHANGES'));
  const review =
    against.length > 0 ? 'changes' : latest.some(({ state }) => state === 'APPROVED') ? 'approved' : 'none';
  return { review, remarks: against.map(({ body }) => body).filter(Boolean) };
}

export function checksOf(states: readonly string[]): Readiness['checks'] {
  if (states.length === 0) return 'none';
  const unsettled = states.filter((state) => !['success', 'neutral', 'skipped', 'warning'].includes(state));
  return unsettled.some((state) => state !== 'pending') ? 'red' : unsettled.length > 0 ? 'pending' : 'green';
}

export abstract class RemotePulls implements Pick<Forge, 'getPull' | 'createPull' | 'updatePull'> {
  constructor(
    protected readonly api: Api,
    private readonly fit: (body: string) => string = (body) => body,
  ) {}

  async getPull(number: number): Promise<Pull | undefined> {
    const raw = await this.api.find<RawPull>(`~/pulls/${number}`);
    return raw && toPull(raw);
  }

  async createPull(pull: NewPull): Promise<Pull> {
    return toPull(
      await this.api.send<RawPull>('POST', '~/pulls', {
        ...pull,
        title: pull.title.slice(0, 255),
        body: this.fit(pull.body),
      }),
    );
  }

  async updatePull(number: number, { body }: Pick<Pull, 'body'>): Promise<void> {
    await this.api.send('PATCH', `~/pulls/${number}`, { body: this.fit(body) });
  }

  /** The service's reason, if it declines to merge. Gitea declines some merges with a 500, which may also hide a success. */
  protected async declined(number: number, merging: Promise<unknown>): Promise<string | undefined> {
    try {
      await merging;
      return undefined;
    } catch (error) {
      if (!hasStatus(error, 403, 404, 405, 409, 422, 500)) throw error;
      return (await this.getPull(number))?.state === 'merged' ? undefined : error.message;
    }
  }
}

export async function findOpenPull(forge: Forge, head: string, base: string): Promise<Pull | undefined> {
  return (await collect(forge.pulls({ state: 'open', head }), 1, (pull) => pull.base === base))[0];
}
