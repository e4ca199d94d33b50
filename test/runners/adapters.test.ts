// What needs no CLI. The real ones are run by `npm run test:agents`.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { GrowingFile } from '../../engine/process/growing-file.ts';
import { copilot } from '../../engine/runners/agents/copilot.ts';
import { configWith } from '../../engine/runners/agents/opencode-config.ts';
import { serviceError } from '../../engine/runners/agents/service-error.ts';
import { Repo } from '../support/repo.ts';

it('reads each record of a session once, also after a huge line or half of one', () => {
  const file = path.join(new Repo('repo').out, 'events.jsonl');
  const session = new GrowingFile(file);
  expect(session.news('used')).toEqual([]);
  const huge = JSON.stringify({ type: 'output', text: '{"type":"used"}\n'.repeat(100_000) });
  fs.writeFileSync(file, `{"type":"used","n":1}\n${huge}\n{"type":"said","text":"used"}\n{"type":"us`);
  expect(session.news('used')).toEqual([{ type: 'used', n: 1 }]);
  fs.appendFileSync(file, 'ed","n":2}\n');
  expect(session.news('used')).toEqual([{ type: 'used', n: 2 }]);
  expect(session.news('used')).toEqual([]);
});

it.each([
  ['npm test -- a | tail', ['npm', 'npm test', 'tail']],
  ['CI=1 "make" check', ['make', 'make check']],
  ['grep "a),shell(rm" x', ['grep']],
  ['"x:*" y; $TOOL z', []],
  ['if npm test', []],
])('for %s, lets copilot run %j', (command, names) => {
  const { args } = copilot.launch({ worktree: '.', scratch: '.', commands: [command] });
  expect(args.flatMap((arg) => /^--allow-tool=shell\((.*)\)$/.exec(arg)?.[1] ?? [])).toEqual(names);
});

it.each([
  ['CI=1 npm test && ls > out', ['CI=1 npm test', 'ls > out', 'ls']],
  ['node --test test/*.js', ['node --test test/?.js']],
  ['echo {file:notes.txt} {env:HOME} {a}', ['echo ?file:notes.txt} ?env:HOME} {a}']],
  ['if npm test', []],
])('for %s, lets opencode run %j', (command, patterns) => {
  const { bash } = JSON.parse(configWith([command], undefined)).agent.paceline.permission;
  expect(Object.entries(bash)).toEqual([['*', 'deny'], ...patterns.map((pattern) => [pattern, 'allow'])]);
});

it("keeps the user's inline config for opencode, which may have comments", () => {
  const inline = `{ // Mine
    "provider": { "p": { "url": "http://127.0.0.1/*,}", "key": "{env:KEY}", }, }, /* And */
    "agent": { "mine": {} }, "experimental": { "x": 1 } }`;
  expect(JSON.parse(configWith([], inline))).toMatchObject({
    provider: { p: { url: 'http://127.0.0.1/*,}', key: '{env:KEY}' } },
    agent: { mine: {}, paceline: {} },
    experimental: { x: 1 },
  });
  expect(() => configWith([], 'model: x')).toThrow('OPENCODE_CONFIG_CONTENT is not a JSON object');
});

it.each([
  [403, 'No.', 'signed-out'],
  [503, 'No.', 'rate-limit'],
  [529, 'No.', 'rate-limit'],
  [0, 'Overloaded', 'rate-limit'],
  [500, 'No.', 'error'],
])('takes status %i with the words %j for %s', (status, message, kind) => {
  expect(serviceError(status, message)).toEqual({ kind, message });
});
