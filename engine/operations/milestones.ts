import { objectOf } from '../input/schema.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import type { Change, Milestone, OpenState } from '../trackers/tracker.ts';
import { define } from './operation.ts';
import { done, NAME, NUMBER, PAGE, pageOf, reading, STATE, shown, TEXT, writing } from './tracker-access.ts';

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
