import { objectOf } from '../input/schema.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { asData } from '../trackers/formats/markdown.ts';
import type { Tracker, Wiki } from '../trackers/tracker.ts';
import { define } from './operation.ts';
import { done, NAME, PAGE, pageOf, reading, shown, TEXT, writing } from './tracker-access.ts';

const PAGE_CHARACTERS = 20_000;

async function wikiOf(tracker: Tracker): Promise<Wiki> {
  const wiki = await tracker.wiki();
  if (!wiki)
    throw new Refusal(
      'The repository has no wiki. Switch it on in its settings; on GitHub, also make a first page on the website.',
    );
  return wiki;
}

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
