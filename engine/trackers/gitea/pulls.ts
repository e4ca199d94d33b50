import { checksOf, type RawPull, type RawReview, RemotePulls, reviewOf, toPull } from '../remote/pulls.ts';
import { collect, type Forge, type OpenState, type Protection, type Pull, type Readiness } from '../tracker.ts';
import { paged } from './paging.ts';

interface RawBranch {
  protected: boolean;
  required_approvals: number;
  enable_status_check: boolean;
  status_check_contexts: string[] | null;
}

export class GiteaPulls extends RemotePulls implements Forge {
  /** The rules themselves are for admins only. The branch tells anyone what they require. */
  async protection(branch: string): Promise<Protection> {
    const raw = await this.api.find<RawBranch>(`~/branches/${branch.split('/').map(encodeURIComponent).join('/')}`);
    if (!raw?.protected) return { protected: false };
    return {
      protected: true,
      approvals: raw.required_approvals,
      checks: (raw.enable_status_check && raw.status_check_contexts) || [],
    };
  }

  /** The list has no filter by branch. */
  async *pulls({ state, head }: { state?: OpenState; head?: string }): AsyncGenerator<Pull> {
    for await (const raw of paged<RawPull>(this.api, `~/pulls?state=${state ?? 'all'}`)) {
      const pull = toPull(raw);
      if (head === undefined || pull.head === head) yield pull;
    }
  }

  /** The combined state covers only one page of statuses, so they are read one by one. */
  async readiness(pull: Pull): Promise<Readiness> {
    type Review = RawReview & { official?: boolean; dismissed?: boolean };
    const reviews = await collect(paged<Review>(this.api, `~/pulls/${pull.number}/reviews`));
    const pick = (body: unknown): unknown => (body as { statuses?: unknown }).statuses ?? null;
    const statuses = await collect(paged<{ status: string }>(this.api, `~/commits/${pull.commit}/status`, pick));
    const counted = reviews.filter(({ official, dismissed }) => official !== false && !dismissed);
    return { ...reviewOf(counted, pull), checks: checksOf(statuses.map(({ status }) => status)) };
  }

  /** These spellings work on every version of Gitea and Forgejo, though the newest documents others. */
  merge({ number, commit }: Pull, message: string): Promise<string | undefined> {
    const [MergeTitleField, , ...rest] = message.split('\n');
    const fields = { Do: 'merge', MergeTitleField, MergeMessageField: rest.join('\n'), head_commit_id: commit };
    return this.declined(number, this.api.send('POST', `~/pulls/${number}/merge`, fields));
  }
}
