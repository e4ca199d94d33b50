import { setTimeout as sleep } from 'node:timers/promises';
import { clip, oneLine } from '../../text.ts';
import type { Credentials } from '../credentials.ts';
import { hasStatus, TrackerError } from '../tracker.ts';

export interface Connection extends Credentials {
  /** `owner/name`. */
  repo: string;
  signal: AbortSignal;
  /** How long a rate limit may be waited out. Whoever has a person or an agent waiting has no patience. */
  patienceSeconds: number;
  report(line: string): void;
}

export interface Reply<T> {
  status: number;
  headers: Headers;
  body: T;
}

type Method = 'GET' | 'POST' | 'PATCH' | 'PUT' | 'DELETE';

const TIMEOUT_MS = 20_000;
const MAX_REDIRECTS = 3;

/** The seconds to wait, if this answer is a rate limit. */
function rateLimit({ status, headers }: Response, text: string): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const after = headers.get('retry-after');
  if (after) return /^\d+$/.test(after) ? Number(after) : Math.max(1, (Date.parse(after) - Date.now()) / 1000 || 60);
  if (headers.get('x-ratelimit-remaining') === '0')
    return Math.max(1, Number(headers.get('x-ratelimit-reset')) - Date.now() / 1000 || 60);
  return status === 429 || /rate limit/i.test(text) ? 60 : undefined;
}

function parse(text: string): { value: unknown } | undefined {
  try {
    return { value: text === '' ? undefined : JSON.parse(text) };
  } catch {
    return undefined;
  }
}

/** A service's REST API. It never repeats a write that may have happened: whoever called must look first. */
export class Api {
  /** The path of the repository, for which `~` stands. */
  private readonly home: string;

  constructor(
    private readonly service: string,
    readonly connection: Connection,
    private readonly headers: Record<string, string>,
    private readonly beforeWrite?: () => Promise<void>,
  ) {
    this.home = `/repos/${connection.repo.split('/').map(encodeURIComponent).join('/')}`;
  }

  async get<T>(path: string): Promise<T> {
    return (await this.request<T>('GET', path)).body;
  }

  /** Undefined for what is not there, or is gone. */
  find<T>(path: string): Promise<T | undefined> {
    return this.get<T>(path).catch((error) => (hasStatus(error, 404, 410) ? undefined : Promise.reject(error)));
  }

  /** `lastLook` runs after any wait for a turn or a rate limit, just before the write, and may throw to call it off. */
  async send<T>(method: Method, path: string, body?: object, lastLook?: () => Promise<void>): Promise<T> {
    return (await this.request<T>(method, path, body, lastLook)).body;
  }

  /** `path` may also be a whole address that the service gave. */
  async request<T>(method: Method, path: string, body?: object, lastLook?: () => Promise<void>): Promise<Reply<T>> {
    const { url: root, patienceSeconds, report, signal } = this.connection;
    let url = new URL(/^https?:/.test(path) ? path : root + path.replace(/^~/, () => this.home));
    for (let redirects = 0, limits = 0; ; ) {
      if (url.origin !== new URL(root).origin) {
        throw new TrackerError(
          `${this.service} pointed to another host, ${url.origin}, which gets no token. If it has moved, change the address that goes with ${this.connection.source}.`,
        );
      }
      if (method !== 'GET') await this.beforeWrite?.();
      await lastLook?.();
      const [response, text] = await this.exchange(method, url, body);
      const location = response.headers.get('location');
      const wait = rateLimit(response, text);
      if (location && response.status >= 300 && response.status < 400 && redirects++ < MAX_REDIRECTS)
        url = new URL(location, url);
      else if (wait === undefined) return this.read(method, url, response, text);
      else if (wait > patienceSeconds || limits++ >= 5) {
        throw new TrackerError(`${this.service}'s rate limit is reached. Try again in ${Math.ceil(wait)} s.`, 429);
      } else {
        report(`${this.service}'s rate limit is reached: waiting ${Math.ceil(wait)} s`);
        await sleep(wait * 1000, undefined, { signal });
      }
    }
  }

  private async exchange(method: Method, url: URL, body?: object): Promise<[Response, string]> {
    const { signal } = this.connection;
    const headers = { 'user-agent': 'paceline', ...this.headers, ...(body && { 'content-type': 'application/json' }) };
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(abort, TIMEOUT_MS);
    signal.addEventListener('abort', abort);
    try {
      signal.throwIfAborted();
      const response = await fetch(url, {
        method,
        headers,
        body: body && JSON.stringify(body),
        redirect: 'manual',
        signal: stop.signal,
      });
      return [response, await response.text()];
    } catch (error) {
      signal.throwIfAborted();
      const cause = stop.signal.aborted
        ? `nothing came within ${TIMEOUT_MS / 1000} s`
        : String((error as Error).cause ?? error);
      // A write that timed out may yet happen, so it is not looked for at once.
      throw new TrackerError(
        `${this.service} at ${url.origin} did not answer (${this.safe(cause)}). Check the address and the network.`,
        0,
        !stop.signal.aborted,
      );
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }

  private safe(text: string): string {
    return clip(oneLine(text.replaceAll(this.connection.token, '[token]')), 300);
  }

  private read<T>(method: Method, url: URL, { ok, status, headers }: Response, text: string): Reply<T> {
    const json = parse(text);
    if (ok && json) return { status, headers, body: json.value as T };
    const { source, repo } = this.connection;
    const { message = json?.value, errors } = (json?.value ?? {}) as { message?: unknown; errors?: unknown };
    const detail = this.safe(
      [typeof message === 'string' ? message : '', errors ? JSON.stringify(errors) : ''].join(' '),
    );
    const needed = headers.get('x-accepted-github-permissions');
    const advice: Record<number, string> = {
      401: `The token from ${source} is wrong or has expired. Make a new one.`,
      403: `The token from ${source} lacks a right${needed ? ` (${this.safe(needed)})` : ''}. It needs write access to the issues and contents of ${repo}.`,
      404: `Check tracker.repo (${repo}), and that the token from ${source} can see it: a private repository looks missing.`,
      410: `Switch on the issues of ${repo}, if they are off.`,
      423: `${repo} is archived. Unarchive it, or name another in tracker.repo.`,
    };
    const webPage = `It sent a web page, not JSON. Check that ${this.connection.url} is the API's address, and that no proxy or login page is in the way.`;
    const what = `${this.service} answered ${status} to ${method} ${url.pathname}${detail && `: ${detail.replace(/\.$/, '')}`}.`;
    const way = json ? (advice[status] ?? (status >= 500 ? 'Try again later.' : '')) : webPage;
    throw new TrackerError(
      `${what} ${way}`.trim(),
      json || status >= 500 ? status : 0,
      status >= 500 || status === 409,
    );
  }

  /** A list, where the service should have sent one. */
  listOf<T>(body: unknown): T[] {
    if (Array.isArray(body) || body === null) return body ?? [];
    throw new TrackerError(
      `${this.service} sent something other than a list. Check that ${this.connection.url} is the API's address.`,
    );
  }
}
