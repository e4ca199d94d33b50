import { markdownLink } from '../formats/markdown.ts';
import type { Api } from '../remote/api.ts';
import { hasStatus, type Page, TrackerError, type Wiki } from '../tracker.ts';

interface RawPage {
  title: string;
  sub_url: string;
  content_base64?: string;
  last_commit?: { sha: string } | null;
}

/** Unlike other lists', this `limit` is not capped. */
const LIMIT = 1000;

/** The name that Gitea gives a title's page, already escaped for a path. */
function pageName(title: string): string {
  const text = title.trim();
  const name = text.includes('-') || text.endsWith('.md') ? `${text}.-` : text.replaceAll(' ', '-');
  const escaped = encodeURIComponent(name).replace(
    /[!'()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return escaped.replaceAll('%20', '+');
}

export class GiteaWiki implements Wiki {
  /** A page that was pushed with git may have another name than its title suggests. */
  private readonly names = new Map<string, string>();
  private readonly read = new Map<string, 'absent' | 'text' | 'blank'>();

  constructor(
    private readonly api: Api,
    private readonly site: string,
  ) {}

  /** Folders and other files take up places in the list, so even an empty page may not be the last. */
  async listPages(): Promise<{ title: string; version: string }[]> {
    const pages: RawPage[] = [];
    for (let page = 1, isLast = false; !isLast; page++) {
      // A wiki with no page yet answers 404.
      const reply = await this.api
        .request('GET', `~/wiki/pages?page=${page}&limit=${LIMIT}`)
        .catch((error) => (hasStatus(error, 404) ? undefined : Promise.reject(error)));
      const found = this.api.listOf<RawPage>(reply?.body ?? null);
      const total = Number(reply?.headers.get('x-total-count') ?? Number.POSITIVE_INFINITY);
      pages.push(...found);
      isLast =
        pages.length >= total || (found.length === 0 && (page * LIMIT >= total || total === Number.POSITIVE_INFINITY));
    }
    for (const { title, sub_url } of pages) this.names.set(title, sub_url);
    return pages.map(({ title, last_commit }) => ({ title, version: last_commit?.sha ?? '' }));
  }

  async getPage(title: string): Promise<Page | undefined> {
    const raw = await this.api.find<RawPage>(this.path(title));
    this.read.set(title, raw ? (raw.content_base64 ? 'text' : 'blank') : 'absent');
    return raw && { title, text: Buffer.from(raw.content_base64 ?? '', 'base64').toString() };
  }

  /** An edit without the title renames the page to "unnamed", and a second create may fail or overwrite. */
  async putPage({ title, text }: Page): Promise<void> {
    if (/^(_pages|_new|_edit|raw|\.\.?)$/.test(title.trim()))
      throw new TrackerError(`Gitea keeps the page name ${title} for itself. Choose another title.`, 400);
    const fields = { title, content_base64: Buffer.from(text).toString('base64'), message: `Update ${title}` };
    if (!this.read.has(title)) await this.getPage(title);
    if (this.read.get(title) === 'blank') {
      throw new TrackerError(
        `The page "${title}" is empty or too large for Gitea to send, so it is not overwritten. Delete it there, or choose another title.`,
        413,
      );
    }
    await (this.read.get(title) === 'text'
      ? this.api.send('PATCH', this.path(title), fields)
      : this.api.send('POST', '~/wiki/new', fields));
    this.read.set(title, 'text');
  }

  pageLink(title: string): string {
    return markdownLink(title, `${this.site}/wiki/${pageName(title)}`);
  }

  private path(title: string): string {
    return `~/wiki/page/${this.names.get(title) ?? pageName(title)}`;
  }
}
