import path from 'node:path';
import { git, tryGit } from '../../git/git.ts';
import { FETCH, withoutSecrets } from '../../git/remotes.ts';
import type { Repository } from '../../git/repository.ts';
import { commitTree, listBlobs, withEntries } from '../../git/trees.ts';
import { withLock } from '../../journal/lock.ts';
import { markdownLink } from '../formats/markdown.ts';
import { type Page, TrackerError, type Wiki } from '../tracker.ts';

// A dash in a file's name reads as a space, and Windows cannot check out the others, so each has a stand-in.
const PLAIN = ' -\\/:*?"<>|';
const STORED = '-‐＼／：＊？＂＜＞｜';
const translate = (text: string, from: string, to: string): string =>
  [...text].map((char) => to[from.indexOf(char)] ?? char).join('');
const pageName = (title: string): string => translate(title.trim(), PLAIN, STORED);

/** Its commits are fetched under this ref of the user's repository, whose settings hold the way in to the remote. */
const TIP = 'refs/paceline/wiki';

interface Listing {
  branch: string;
  tip: string;
  /** By the name that a title is stored under. */
  pages: Map<string, { file: string; blob: string }>;
}

export class GitHubWiki implements Wiki {
  private constructor(
    private readonly repo: Repository,
    private readonly url: string,
    private readonly site: string,
    private listing: Listing,
  ) {}

  /** Undefined until someone has made a first page on the website: only then does the repository exist. */
  static async open(repo: Repository, remoteUrl: string, site: string): Promise<Wiki | undefined> {
    const url = remoteUrl.replace(/(\.git)?\/*$/, '.wiki.git');
    const listing = await GitHubWiki.fetch(repo, url);
    return listing && new GitHubWiki(repo, url, site, listing);
  }

  private static trouble(stderr: string): TrackerError {
    return new TrackerError(
      `git could not reach the wiki: ${withoutSecrets(stderr).trim()}\nGive git access to it, or set tracker.wiki to false.`,
      0,
      true,
    );
  }

  /** Only the default branch is shown on the website. */
  private static async fetch(repo: Repository, url: string): Promise<Listing | undefined> {
    const { code, stdout, stderr } = await tryGit(repo.home, ['ls-remote', '--symref', '--', url, 'HEAD'], {
      remoteSeconds: 30,
    });
    if (code !== 0 && !/not found|does not appear to be a git repository|not exported/i.test(stderr))
      throw GitHubWiki.trouble(stderr);
    const [, branch, tip] = /^ref: (\S+)\tHEAD\n(\w+)/.exec(stdout) ?? [];
    if (!branch || !tip) return undefined;
    if ((await tryGit(repo.home, ['cat-file', '-e', tip])).code !== 0) {
      const args = [...FETCH, url, `+${branch}:${TIP}`];
      const fetched = await withLock(path.join(repo.commonDir, 'paceline', 'locks', 'wiki'), () =>
        tryGit(repo.home, args, { remoteSeconds: 120 }),
      );
      if (fetched.code !== 0) throw GitHubWiki.trouble(fetched.stderr);
    }
    const files = (await listBlobs(repo, tip)).filter(({ file }) => file.endsWith('.md'));
    return {
      branch,
      tip,
      pages: new Map(
        files.map((each) => [pageName(translate(path.posix.basename(each.file, '.md'), STORED, PLAIN)), each]),
      ),
    };
  }

  async listPages(): Promise<{ title: string; version: string }[]> {
    return [...this.listing.pages].map(([name, { blob }]) => ({
      title: translate(name, STORED, PLAIN),
      version: blob,
    }));
  }

  async getPage(title: string): Promise<Page | undefined> {
    const blob = this.listing.pages.get(pageName(title))?.blob;
    return blob ? { title, text: (await tryGit(this.repo.home, ['cat-file', 'blob', blob])).stdout } : undefined;
  }

  /** If someone has pushed meanwhile, the push fails, and whoever called reads the page again. */
  async putPage({ title, text }: Page): Promise<void> {
    const { repo, listing } = this;
    const file = listing.pages.get(pageName(title))?.file ?? `${pageName(title)}.md`;
    const blob = await git(repo.home, ['hash-object', '-w', '--stdin'], { input: text });
    const tree = await withEntries(repo, listing.tip, new Map([[file, `100644 blob ${blob}`]]));
    const tip = await commitTree(repo, tree, [listing.tip], `Update ${title}`);
    const args = ['push', '--quiet', '--no-follow-tags', '--', this.url, `${tip}:${listing.branch}`];
    const { code, stderr } = await tryGit(repo.home, args, { remoteSeconds: 120 });
    if (code !== 0) throw GitHubWiki.trouble(stderr);
    this.listing = { ...listing, tip, pages: listing.pages.set(pageName(title), { file, blob }) };
  }

  pageLink(title: string): string {
    return markdownLink(title, `${this.site}/wiki/${encodeURIComponent(pageName(title))}`);
  }
}
