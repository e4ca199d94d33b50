// The tools on a tracker's labels, milestones, wiki and pull requests.
import { branchClass } from '../config/branches.ts';
import { loadConfig } from '../config/load.ts';
import { remoteDefaults } from '../git/branches.ts';
import { objectOf } from '../input/schema.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import { asData } from '../trackers/formats/markdown.ts';
import { findOpenPull } from '../trackers/remote/pulls.ts';
import type { Change, Forge, Milestone, NewPull, OpenState, Tracker, Wiki } from '../trackers/tracker.ts';
import { define } from './operation.ts';
import { done, NAME, NUMBER, PAGE, pageOf, reading, STATE, shown, TEXT, writing } from './tracker-access.ts';

const PAGE_CHARACTERS = 20_000;

async function wikiOf(tracker: Tracker): Promise<Wiki> {
  const wiki = await tracker.wiki();
  if (!wiki)
    throw new Refusal(
      'The repository has no wiki. Switch it on in its settings; on GitHub, also make a first page on the website.',
    );
  return wiki;
}

function forgeOf({ forge }: Tracker): Forge {
  if (!forge)
    throw new Refusal(
      'The built-in tracker has no pull requests or branch protection. The user can connect Gitea or GitHub with `/sprint-setup`.',
    );
  return forge;
}

export const listLabels = define<Record<string, never>>({
  name: 'list_labels',
  description: "List the labels, the organisation's too",
  input: objectOf({}),
  run: async (call) => shown('Labels', (await (await reading(call)).listLabels()).slice(0, 300)),
});

export const createLabel = define<{ name: string }>({
  name: 'create_label',
  description: 'Create a label, unless it exists',
  input: objectOf({ name: { ...NAME, maxLength: 50 } }, ['name']),
  async run(call, { name }) {
    const [created] = await (await writing(call)).ensureLabels([name]);
    return done(created ? `Created the label ${created}.` : 'That label exists already.');
  },
});

export const listMilestones = define<{ state?: OpenState; page?: number }>({
  name: 'list_milestones',
  description: 'List milestones, newest first; open ones by default',
  input: objectOf({ state: STATE, page: PAGE }),
  async run(call, { state = 'open', page }) {
    const { items, next_page } = await pageOf(
      (await (await reading(call)).listMilestones()).filter((each) => each.state === state).reverse(),
      page,
    );
    return shown('Milestones', {
      milestones: items.map((each) => ({ ...each, description: clip(each.description, 200) })),
      next_page,
    });
  },
});

export const saveMilestone = define<Change<Milestone> & { number?: number }>({
  name: 'save_milestone',
  description: 'Create a milestone, or with its number change the given fields',
  input: objectOf({
    number: NUMBER,
    title: NAME,
    description: TEXT,
    state: STATE,
    due: { type: 'string', description: 'YYYY-MM-DD' },
  }),
  async run(call, { number, ...change }) {
    const { title, description = '', due } = change;
    const isDay = (day: string): boolean => /^\d{4}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day);
    if (due !== undefined && !isDay(due)) throw new Misuse('due must be a day, as 2030-01-31.');
    const tracker = await writing(call);
    // Gitea would make a second milestone of the same title.
    const existing =
      number === undefined
        ? (await tracker.listMilestones()).find((each) => each.title === title)
        : await tracker.getMilestone(number);
    if (existing && number === undefined)
      return done(`Milestone ${existing.number} has that title already. Give its number to change it.`);
    if (existing)
      return tracker.updateMilestone(existing.number, change).then(() => done(`Updated milestone ${number}.`));
    if (number !== undefined) throw new Refusal(`The tracker has no milestone ${number}. See list_milestones.`);
    if (title === undefined) throw new Misuse('A new milestone needs a title.');
    return done(`Created milestone ${(await tracker.createMilestone({ title, description, due })).number}.`);
  },
});

export const readWiki = define<{ title?: string; page?: number }>({
  name: 'read_wiki',
  description: 'Read a wiki page, or with no title list them',
  input: objectOf({ title: NAME, page: PAGE }),
  async run(call, { title, page = 1 }) {
    const wiki = await wikiOf(await reading(call));
    const titles = (await wiki.listPages()).map((each) => each.title);
    if (title === undefined)
      return pageOf(titles, page).then(({ items, next_page }) => shown('Wiki pages', { titles: items, next_page }));
    const text = (await wiki.getPage(title))?.text;
    if (text === undefined) throw new Refusal(`The wiki has no page "${title}". Leave out the title to list them.`);
    const more = text.length > page * PAGE_CHARACTERS ? `\nIt goes on at page ${page + 1}.` : '';
    return done(asData('The wiki page', text.slice((page - 1) * PAGE_CHARACTERS, page * PAGE_CHARACTERS)) + more);
  },
});

export const writeWiki = define<{ title: string; text: string }>({
  name: 'write_wiki',
  description: 'Create or replace a wiki page',
  input: objectOf({ title: { ...NAME, maxLength: 120 }, text: { ...TEXT, minLength: 1 } }, ['title', 'text']),
  async run(call, page) {
    if (/\p{Cc}/u.test(page.title) || !page.title.trim()) throw new Misuse('A title is one line of text.');
    await (await wikiOf(await writing(call))).putPage(page);
    return done('Saved the page.');
  },
});

export const getBranchProtection = define<{ branch: string }>({
  name: 'get_branch_protection',
  description: 'Say whether a branch is protected, and what a merge into it needs',
  input: objectOf({ branch: NAME }, ['branch']),
  run: async (call, { branch }) => shown('Protection', await forgeOf(await reading(call)).protection(branch)),
});

export const readPullRequests = define<{ number?: number; state?: OpenState; page?: number }>({
  name: 'read_pull_requests',
  description: 'Read a pull request with its reviews and checks, or with no number list them',
  input: objectOf({ number: NUMBER, state: STATE, page: PAGE }),
  async run(call, { number, state = 'open', page }) {
    const forge = forgeOf(await reading(call));
    if (number === undefined) {
      const { items, next_page } = await pageOf(forge.pulls({ state }), page);
      return shown('Pull requests', { pull_requests: items.map(({ body, commit, url, ...pull }) => pull), next_page });
    }
    const pull = await forge.getPull(number);
    if (!pull) throw new Refusal(`There is no pull request ${number}.`);
    return shown(`Pull request ${number}`, {
      ...pull,
      body: clip(pull.body, 10_000),
      ...(await forge.readiness(pull)),
    });
  },
});

export const createPullRequest = define<NewPull>({
  name: 'create_pull_request',
  description: 'Open a pull request from a pushed branch. No tool merges one',
  input: objectOf({ title: NAME, body: TEXT, head: NAME, base: NAME }, ['title', 'body', 'head', 'base']),
  async run(call, pull) {
    const project = await call.project();
    if (pull.head === project.findSprint()?.branch)
      throw new Refusal("The sprint's own pull request is opened by `/sprint-close`, after its review.");
    const { branches } = loadConfig(project.repo.checkout).config;
    const kind = branchClass(pull.head, branches, await remoteDefaults(project.repo));
    if (kind === 'production')
      throw new Refusal(`${pull.head} is a production branch. A pull request comes from a development branch.`);
    const forge = forgeOf(await writing(call));
    const existing = await findOpenPull(forge, pull.head, pull.base);
    return done(
      existing ? `Those branches have one already: ${existing.url}` : `Opened ${(await forge.createPull(pull)).url}`,
    );
  },
});
