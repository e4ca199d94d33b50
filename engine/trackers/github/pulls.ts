import { checksOf, type RawPull, type RawReview, RemotePulls, reviewOf, toPull } from '../remote/pulls.ts';
import {
  collect,
  type Forge,
  hasStatus,
  type OpenState,
  type Protection,
  type Pull,
  type Readiness,
} from '../tracker.ts';
import { paged } from './paging.ts';

interface RawRule {
  type: string;
  parameters?: { required_approving_review_count?: number; required_status_checks?: { context: string }[] };
}

interface RawProtection {
  required_pull_request_reviews?: { required_approving_review_count?: number };
  required_status_checks?: { contexts?: string[] };
}

/** The rules that stop a direct push. Others only forbid deleting or rewriting. */
const BINDING = ['pull_request', 'required_status_checks', 'update', 'merge_queue', 'required_deployments'];
/** On a public repository anyone may post a review. */
const TRUSTED = ['OWNER', 'MEMBER', 'COLLABORATOR'];

const unlessHidden = <T>(reading: Promise<T>): Promise<T | undefined> =>
  reading.catch((error) => (hasStatus(error, 403, 404) ? undefined : Promise.reject(error)));
const field =
  (name: string) =>
  (body: unknown): unknown =>
    (body as Record<string, unknown>)[name] ?? null;

export class GitHubPulls extends RemotePulls implements Forge {
  /** There are two systems, rulesets and classic protection, and a token may be able to read only one. */
  async protection(branch: string): Promise<Protection> {
    const name = encodeURIComponent(branch);
    const flagged = (await this.api.find<{ protected: boolean }>(`~/branches/${name}`))?.protected;
    const rules = (await unlessHidden(collect(paged<RawRule>(this.api, `~/rules/branches/${name}`)))) ?? [];
    const classic = await unlessHidden(this.api.get<RawProtection>(`~/branches/${name}/protection`));
    const binding = rules.filter(({ type }) => BINDING.includes(type)).map(({ parameters }) => parameters);
    if (!classic && binding.length === 0) return { protected: flagged === true };
    const counts = [classic?.required_pull_request_reviews, ...binding].map(
      (each) => each?.required_approving_review_count ?? 0,
    );
    const contexts = binding.flatMap((each) => each?.required_status_checks?.map(({ context }) => context) ?? []);
    return {
      protected: true,
      approvals: Math.max(...counts),
      checks: [...(classic?.required_status_checks?.contexts ?? []), ...contexts],
    };
  }

  async *pulls({ state, head }: { state?: OpenState; head?: string }): AsyncGenerator<Pull> {
    const [owner] = this.api.connection.repo.split('/');
    const narrowed = head === undefined ? '' : `&head=${encodeURIComponent(`${owner}:${head}`)}`;
    for await (const raw of paged<RawPull>(this.api, `~/pulls?state=${state ?? 'all'}${narrowed}`)) {
      const pull = toPull(raw);
      if (head === undefined || pull.head === head) yield pull;
    }
  }

  /** Statuses and check runs are separate, and the combined status says "pending" when there are none. */
  async readiness(pull: Pull): Promise<Readiness> {
    const reviews = await collect(
      paged<RawReview & { author_association: string }>(this.api, `~/pulls/${pull.number}/reviews`),
    );
    const statuses = await collect(
      paged<{ state: string }>(this.api, `~/commits/${pull.commit}/status`, field('statuses')),
    );
    const runs = await collect(
      paged<{ conclusion: string | null }>(this.api, `~/commits/${pull.commit}/check-runs`, field('check_runs')),
    );
    const states = [...statuses.map(({ state }) => state), ...runs.map(({ conclusion }) => conclusion ?? 'pending')];
    return {
      ...reviewOf(
        reviews.filter((review) => TRUSTED.includes(review.author_association)),
        pull,
      ),
      checks: checksOf(states),
    };
  }

  merge({ number, commit }: Pull, message: string): Promise<string | undefined> {
    const [commit_title, , ...rest] = message.split('\n');
    const fields = { merge_method: 'merge', sha: commit, commit_title, commit_message: rest.join('\n') };
    return this.declined(number, this.api.send('PUT', `~/pulls/${number}/merge`, fields));
  }
}
