import fs from 'node:fs';
import { expect, it } from 'vitest';
import { currentNames, RELEASED_NAMES } from '../../scripts/reference/names.ts';

const released = fs.readFileSync(RELEASED_NAMES, 'utf8').trimEnd().split('\n');
const missing = (names, from) => names.filter((name) => !from.includes(name));

it('keeps every command, verb, flag, tool, argument, key and gate that was released', () => {
  expect(missing(released, currentNames())).toEqual([]);
});

it('has recorded each new one, as `npm run generate` does', () => {
  expect(missing(currentNames(), released)).toEqual([]);
});
