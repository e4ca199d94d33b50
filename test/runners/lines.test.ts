import { expect, it } from 'vitest';
import { Lines } from '../../engine/process/lines.ts';

it('keeps a line whole that follows one past the limit, and a letter that a chunk cuts', () => {
  const lines = new Lines(4);
  const chunks = ['123456', '789', '0123456', '7\nab', 'c\xc3', '\xa9\n'].map((text) => Buffer.from(text, 'latin1'));
  expect(chunks.map((chunk) => lines.add(chunk))).toEqual(['', '123456789', '', '01234567\n', '', 'abcé\n']);
});
