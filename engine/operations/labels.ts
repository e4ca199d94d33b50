import { objectOf } from '../input/schema.ts';
import { define } from './operation.ts';
import { done, NAME, reading, shown, writing } from './tracker-access.ts';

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
