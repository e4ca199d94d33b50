// From a recipe's name and the words after it to a goal for the planner.
import { didYouMean } from '../input/suggest.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { clip, lines, listed, oneLine, paragraphs } from '../text.ts';
import { parameterLines, recipeLines } from '../views/recipes.ts';
import { fillIn, type Recipe } from './recipe.ts';
import type { Shelved } from './shelf.ts';

type Usable = Extract<Shelved, Recipe>;

export function requireRecipe(recipes: readonly Shelved[], typed: string): Usable {
  const wanted = typed.normalize().toLowerCase().replace(/\.md$/, '');
  const recipe = recipes.find(({ name }) => name === wanted);
  if (recipe && 'problem' in recipe) throw new Refusal(`The recipe ${recipe.name} is broken. ${recipe.problem}`);
  if (recipe) return recipe;
  const names = recipes.map(({ name }) => name);
  const problem = typed ? `There is no recipe "${clip(typed, 40)}".${didYouMean(wanted, names)}` : 'Name a recipe.';
  throw new Misuse(lines(`${problem} There are these:`, recipeLines(recipes)));
}

/** Curly quotes count, since editors and phones put them in. A backslash is part of a path. */
const PAIR = /([a-z][\w-]*)=(?:"([^"]*)"|'([^']*)'|“([^”]*)”|(\S*))(?:\s+|$)/giy;

function misuse({ name, parameters }: Usable, problem: string): Misuse {
  const takes = parameters.length > 0 ? 'takes these, as key=value after its name:' : 'takes no parameters.';
  return new Misuse(lines(problem, `The recipe ${name} ${takes}`, parameterLines(parameters)));
}

function readWords(recipe: Usable, typed: string): { given: Map<string, string>; more: string } {
  const names = recipe.parameters.map(({ name }) => name);
  const given = new Map<string, string>();
  let more = typed;
  for (const [pair, key = '', double, single, curly, bare = ''] of typed.matchAll(PAIR)) {
    if (!names.includes(key)) throw misuse(recipe, `${clip(key, 40)} is not a parameter.${didYouMean(key, names)}`);
    if (given.has(key)) throw new Misuse(`${key} is given twice. Give it once.`);
    if (/^["'“]/.test(bare)) throw new Misuse(`The value of ${key} opens a quote. Close it at the value's end.`);
    const value = (double ?? single ?? curly ?? bare).trim();
    if (!value) throw new Misuse(`${key}= has no value. Put one right after the =, in quotes if it has spaces.`);
    given.set(key, value);
    more = more.slice(pair.length);
  }
  // Taken for prose, it would reach the planner beside a default that says otherwise.
  const late = names.find((name) => !given.has(name) && new RegExp(`(^|\\s)${name} ?=`).test(more));
  if (late) throw new Misuse(`Put ${late}=VALUE before any other words, with no space round the =.`);
  return { given, more };
}

/** `typed` is `key=value` pairs, and then anything else that the planner should know. */
export function recipeGoal(recipe: Usable, typed: string): string {
  const { given, more } = readWords(recipe, typed.trim());
  const values = new Map(recipe.parameters.map(({ name, default: value = '' }) => [name, given.get(name) ?? value]));
  const missing = recipe.parameters.filter((each) => each.default === undefined && !given.has(each.name));
  if (missing.length > 0) throw misuse(recipe, `Give a value for ${listed(missing.map(({ name }) => name))}.`);
  const settings = [...values].map(([name, value]) => `; ${name}: ${oneLine(value) || 'nothing'}`).join('');
  return paragraphs(
    `${recipe.description} (recipe ${recipe.name}${settings})`,
    fillIn(recipe.body, values),
    more && `The user adds this, which wins where it differs: ${more}`,
  );
}
