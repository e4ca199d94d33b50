import { expect, it } from 'vitest';
import { footprint, misses } from '../support/footprint.ts';
import { show } from './timing.ts';

it('costs few bytes and calls', async () => {
  const figures = await footprint();
  show('What Paceline puts before the model in Claude Code', figures);
  expect(misses(figures)).toEqual([]);
});
