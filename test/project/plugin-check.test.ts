import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { LENSES } from '../../engine/planning/briefs.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { checkPrompts } from '../../scripts/plugin-check/prompts.ts';
import { checkWiring } from '../../scripts/plugin-check/wiring.ts';
import { copyPlugin } from '../support/plugin.ts';
import { Repo } from '../support/repo.ts';

const check = (root) => [...checkPrompts(root), ...checkWiring(root)];

it('passes the plugin', () => {
  expect(check(ROOT)).toEqual([]);
});

it.each([
  ['commands/sprint-start.md', 'name: sprint-start\n', '', 'name is missing'],
  ['commands/sprint-approve.md', 'disable-model-invocation: true\n', '', 'disable-model-invocation is missing'],
  [
    'commands/sprint-start.md',
    'paceline:dispatching',
    'paceline:dispatch',
    'unknown skill or agent, paceline:dispatch',
  ],
  ['agents/orchestrator.md', 'paceline:dispatching', 'paceline:jury', 'unknown skill or agent, paceline:jury'],
  ['skills/planning/SKILL.md', '/sprint-approve', '/sprint-accept', 'unknown command, /sprint-accept'],
  ['skills/dispatching/SKILL.md', '`sprint_next`', '`next_tasks`', 'unknown tool, next_tasks'],
  ['skills/dispatching/SKILL.md', 'description: Use', 'description: a: b: Use', 'not valid YAML'],
  ['agents/planner.md', '\n  R1:', '\nR1:', 'its example is not a valid plan'],
  ['agents/critic.md', 'tools: Read', 'tools: Reed', 'unknown tool, Reed'],
  ['agents/critic.md', '`plan_critique`', '`plan_submit`', 'not among its tools'],
  ['agents/executor.md', 'isolation:', 'permissionMode: acceptEdits\nisolation:', 'permissionMode is not a known key'],
  ['hooks/hooks.json', 'launch.cjs', 'gone.cjs', 'gone.cjs is missing'],
  ['hooks/hooks.json', 'plugin:paceline:sprint', 'plugin:paceline:other', 'has no hook tool'],
])('finds in %s that %j became %j', (file, from, to, problem) => {
  const root = copyPlugin(new Repo('repo').repo);
  const target = path.join(root, file);
  fs.writeFileSync(target, fs.readFileSync(target, 'utf8').replace(from, to));
  expect(check(root)).toEqual([expect.stringMatching(`^${file}: .*${problem}`)]);
});

it('loads under 14 KB of prompts for an ordinary /sprint-plan', () => {
  const files = ['commands/sprint-plan.md', 'skills/planning/SKILL.md', 'agents/planner.md', 'agents/critic.md'];
  const prompts = [...files.map((file) => fs.readFileSync(path.join(ROOT, file), 'utf8')), ...Object.values(LENSES)];
  expect(Buffer.byteLength(prompts.join(''))).toBeLessThan(14_000);
});
