import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { configLayers } from '../../engine/config/load.ts';
import { checkPlan } from '../../engine/plan/check.ts';
import { Refusal } from '../../engine/refusal.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { editorSchema } from '../../scripts/reference/editor-schema.ts';
import { CONFIG, PLAN } from '../../scripts/reference/keys.ts';
import { readPage } from '../../scripts/reference/tables.ts';
import { Repo } from '../support/repo.ts';

const published = (name) => JSON.parse(fs.readFileSync(path.join(ROOT, 'schemas', `${name}.schema.json`), 'utf8'));
const ajv = new Ajv({ allowUnionTypes: true });
const editor = { config: ajv.compile(published('config')), plan: ajv.compile(published('plan')) };

function configVerdicts(text) {
  const repo = new Repo('repo');
  vi.stubEnv('XDG_CONFIG_HOME', repo.home);
  onTestFinished(() => vi.unstubAllEnvs());
  repo.write({ '.paceline/config.yaml': text });
  let loader = true;
  try {
    configLayers(repo.repo);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    loader = false;
  }
  return { loader, editor: editor.config(parse(text)) };
}

const planVerdicts = (text) => ({ loader: 'plan' in checkPlan(`---\n${text}\n---`), editor: editor.plan(parse(text)) });
const withTask = (fields) => `title: T\ntasks: [{title: A, do: Work, ${fields}}]`;
const withMore = (fields) => withTask(`id: a, files: [a], check: x, ${fields}`);
const both = (verdict) => ({ loader: verdict, editor: verdict });

it.each([CONFIG, PLAN])('publishes the $name schema as `npm run generate` writes it', (format) => {
  expect(published(format.name)).toEqual(editorSchema(format));
});

it('will not publish a key that the manual does not explain', () => {
  const schema = { ...CONFIG.schema, properties: { colour: { type: 'string' } } };
  expect(() => editorSchema({ ...CONFIG, schema })).toThrow('colour has no row in docs/config.md');
});

it.each([
  '',
  'verify:\nparallel:',
  'parallel: "8"',
  'verify: {test: true, build: [make], hooks: No, mutation: 0}',
  'branches: {strict: ON, production: release, staging: [1.0, null]}',
  'budget: 20',
  'budget: $2.50',
  'budget: {task: $3, roles: {critic: .5}}',
  'prices: {mine: {input: $1, output: 2}}',
  'models: Balanced',
  'models: {profile: budget, last_attempt: "opus[1m]"}',
  'gates: {todo: off, stub: Warn, secret: false, flaky: no, suppression: {severity: note}, mine: {command: x}}',
  'rules: {mine: {roles: executor, deny: {network: "*"}}}',
])('takes the config %j, as the loader does', (text) => {
  expect(configVerdicts(text)).toEqual(both(true));
});

it.each([
  'paralel: 2',
  'parallel: 65',
  'parallel: many',
  'verify: {test: [a, b]}',
  'verify: {hooks: maybe}',
  'verify: npm test',
  'budget: -1',
  'budget: {roles: {main: 1}}',
  'prices: {mine: {input: 1, output: }}',
  'models: cheap',
  'models: {executor: "a b"}',
  'gates: {todo: true}',
  'rules: {mine: {roles: []}}',
  'tracker: {kind: jira}',
])('refuses the config %j, as the loader does', (text) => {
  expect(configVerdicts(text)).toEqual(both(false));
});

it.each([
  [withTask('id: 1, files: a.js, check: true'), true],
  [withMore('size: xs, type: Fix, agent: Codex, issue: "#12", defer: false, after: , accept: Works'), true],
  [`${withMore('covers: 1')}\nrequirements: {1: Works}\nmilestone: "3"\nlater: More`, true],
  [withMore('size: L'), false],
  [withMore('issue: 0'), false],
  [withMore('depends: [b]'), false],
  [withTask('id: a, files: [], check: x'), false],
  [withTask('id: a, files: [a], check: '), false],
  ['title: T\ntasks: []', false],
])('judges the plan %j as the loader does', (text, verdict) => {
  expect(planVerdicts(text)).toEqual(both(verdict));
});

it.each(['config.md', 'budgets.md', 'gates.md', 'guard.md', 'trackers.md'])('takes each config in %s', (page) => {
  const examples = [...readPage(page).matchAll(/^```yaml\n(.*?)^```/gms)];
  expect(examples).not.toEqual([]);
  for (const [, text] of examples) expect(configVerdicts(text), text).toEqual(both(true));
});

it("takes the manual's plan, with the line for editors", () => {
  const page = readPage('plans.md');
  expect(planVerdicts(`${/^# yaml-.*/m.exec(page)[0]}\n${/^---\n(.*?)\n---$/ms.exec(page)[1]}`)).toEqual(both(true));
});
