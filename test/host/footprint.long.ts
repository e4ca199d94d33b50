import { expect, it } from 'vitest';
import { footprint, misses } from '../support/footprint.ts';

it('keeps its context, schemas, prompts and coordinating calls within their targets', async () => {
  expect(misses(await footprint())).toEqual([]);
}, 300_000);
