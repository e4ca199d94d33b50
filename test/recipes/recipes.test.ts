import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { recipeGoal } from '../../engine/recipes/goal.ts';
import { parseRecipe } from '../../engine/recipes/recipe.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { typed } from '../support/client.ts';
import { planningOf } from '../support/planning.ts';
import { makeRepo, Repo } from '../support/repo.ts';

const BUILT_IN = 'add-api-docs add-auth add-ci add-tests migrate-to-ts modularize repo-setup security-audit'.split(' ');
const GREET = `---
description: Greet the café
parameters:
  who:
    description: Whom to greet
  times:
    description: How often
    default: 010
---
Greet {{who}}, {{ times }} times.
`;

const goal = (words, source = GREET) => recipeGoal({ name: 'greet', ...parseRecipe(source) }, words);
const listing = async (repo) => JSON.parse(await repo.ok('recipes', '--json')).recipes;

describe('a goal from a recipe', () => {
  it('has the values, the defaults as they were written, and the other words', () => {
    expect(goal('who=Ada  Be brief: x=1')).toBe(
      'Greet the café (recipe greet; who: Ada; times: 010)\n\nGreet Ada, 010 times.\n\nThe user adds this, which wins where it differs: Be brief: x=1',
    );
  });

  it.each([
    ['who="Ada L" times=2', 'Greet Ada L, 2 times.'],
    ['who=“Ada L”', 'Greet Ada L,'],
    ["who=O'Neil\ntimes='a \"few\"'", 'Greet O\'Neil, a "few" times.'],
    ['who=src\\a=b', 'Greet src\\a=b,'],
    ['who={{times}}$&$(id)', 'Greet {{times}}$&$(id), 010'],
  ])('keeps the values of %j as text', (words, expected) => {
    expect(goal(words)).toContain(expected);
  });

  it("leaves escaped braces and a workflow's alone", () => {
    expect(goal('who=Ada', `${GREET}\\{{who}} \\{{user}} $\{{ who }}`)).toContain('{{who}} {{user}} $' + '{{ who }}');
  });

  it.each([
    ['', /Give a value for who\.\n.*\n {2}who: Whom to greet \(required\)/],
    ['woh=Ada', 'woh is not a parameter. Did you mean who?'],
    ['constructor=x', 'constructor is not a parameter'],
    ['who=a who=b', 'who is given twice'],
    ['who= Ada', 'who= has no value'],
    ['who="Ada L', 'opens a quote'],
    ['who=Ada L times=2', 'Put times=VALUE before any other words'],
    ['who = Ada', 'no space round the ='],
  ])('refuses %j', (words, message) => {
    expect(() => goal(words)).toThrow(message);
  });
});

it.each([
  ['---\n', '---js\n', 1, 'must open with YAML front matter'],
  ['default: 010', 'default: !!js/function "function () {}"', 8, 'not valid YAML'],
  ['default:', 'defualt:', 8, 'Did you mean default?'],
  ['description: Greet the café\n', '', 1, 'description is missing'],
  ['  times:', '  how often:', 6, 'cannot name a parameter'],
  ['{{who}}', '\n\n{{woh}}\n', 12, '{{woh}} is not among its parameters. Did you mean who?'],
  [/Greet \{.*/, '', 1, 'it has no goal'],
])('a recipe in which %j became %j has a problem', (from, to, line, problem) => {
  expect(parseRecipe(GREET.replace(from, to))).toEqual({ line, problem: expect.stringContaining(problem) });
});

describe('paceline recipes', () => {
  it('lists the built-in ones outside a repository, each whole, short, documented and shipped', async () => {
    const recipes = await listing(new Repo('repo'));
    expect(recipes.map(({ name, problem }) => problem ?? name)).toEqual(BUILT_IN);
    const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8');
    for (const { name, file, parameters } of recipes) {
      const keys = parameters.map((each) => (each.default === undefined ? `**${each.name}**` : each.name));
      expect(read('docs/recipes.md')).toContain(`| \`${name}\` | ${keys.join(', ')} |`);
      for (const each of parameters) expect(read(file)).toContain(`{{${each.name}}}`);
      expect(read(file).length, name).toBeLessThan(1650);
    }
    expect(JSON.parse(read('package.json')).files).toContain('recipes');
  });

  it("prefers the project's own, and shows a broken one beside the rest", async () => {
    const repo = makeRepo();
    repo.write({
      '.paceline/recipes/Add-Tests.md': GREET,
      '.paceline/recipes/add-ci.md': 'No front matter',
      '.paceline/recipes/folder.md/x': '',
      '.paceline/recipes/README.md': 'Ours',
    });
    const text = await repo.ok('recipes');
    expect(text).toMatch(/add-tests +Greet the café who= \[times=\] \(the project's\)/);
    expect(text).toMatch(/add-ci +Broken: \.paceline\/recipes\/add-ci\.md, line 1: /);
    expect(text).toMatch(/folder\.md is not a file[\s\S]*security-audit[\s\S]*\/sprint-plan --recipe NAME/);
    expect(text).not.toMatch(/readme/i);
    expect(await repo.ok('recipes', 'add-tests')).toContain('(default: 010)\n\nGreet {{who}}');
    expect(await repo.refused('recipes', 'add-ci')).toContain('The recipe add-ci is broken.');
    expect(await repo.cli('recipes', '../../README')).toMatchObject({ code: 2, stdout: '' });
  });

  it('reads a file the same with CRLF, a byte-order mark or UTF-16', async () => {
    const repo = makeRepo();
    const windows = `\ufeff${GREET.replaceAll('\n', '\r\n')}`;
    repo.write({
      '.paceline/recipes/bom.md': windows,
      '.paceline/recipes/little.md': Buffer.from(windows, 'utf16le'),
      '.paceline/recipes/big.md': Buffer.from(windows, 'utf16le').swap16(),
    });
    for (const name of ['bom', 'little', 'big'])
      expect(JSON.parse(await repo.ok('recipes', name, '--json')).recipe).toMatchObject(parseRecipe(GREET));
  });
});

describe('/sprint-plan --recipe', () => {
  it('hands the recipe to the planner, and resumes when it is typed again', async () => {
    const words = '--decide --recipe add-auth method="API keys" Keep /docs open --quick';
    const { jobs, brief, repo } = await planningOf(words);
    expect(await jobs()).toEqual(['draft-1']);
    expect(await brief('draft-1')).toMatch(/by API keys, and require it for every route[\s\S]*: Keep \/docs open\n/);
    expect(JSON.stringify(typed(repo, 'paceline:sprint-plan', words))).toContain('goes on where it stopped');
  });

  it.each([
    ['--recipe', /^Name a recipe\.[\s\S]*repo-setup/],
    ['--recipe --quick', /^Name a recipe\./],
    ['--recipe=add-test', /Did you mean add-tests\?[\s\S]*repo-setup/],
    ['--recipe modularize', /^Give a value for path\./],
    ['--choose A --recipe add-ci', /not both/],
  ])('refuses %j, and begins nothing', (words, reason) => {
    const repo = makeRepo();
    expect(typed(repo, 'paceline:sprint-plan', words)).toEqual({
      decision: 'block',
      reason: expect.stringMatching(reason),
    });
    expect(fs.existsSync(repo.journal)).toBe(false);
  });
});
