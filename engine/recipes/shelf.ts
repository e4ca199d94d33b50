// Where recipes are found. The project's are read from disk, so one can be tried before it is committed.
import fs from 'node:fs';
import path from 'node:path';
import { decode, readBytes } from '../input/encoding.ts';
import { pluginRoot } from '../process/environment.ts';
import { explain, Refusal } from '../refusal.ts';
import { parseRecipe, type Recipe } from './recipe.ts';

export const PROJECT_RECIPES = '.paceline/recipes';
const MOST_BYTES = 100 * 1024;

type Reading = (Recipe & { warning?: string }) | { problem: string };
export type Shelved = { name: string; origin: 'built-in' | 'project'; file: string } & Reading;

function read(file: string, shown: string): Reading {
  try {
    // Opening a pipe would wait for ever.
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Refusal(`${shown} is not a file.`);
    const bytes = readBytes(file, MOST_BYTES + 1);
    if (bytes.length > MOST_BYTES) throw new Refusal(`${shown} is past the limit of 100 KB. Shorten it.`);
    const { text, warning } = decode(bytes, shown);
    const parsed = parseRecipe(text);
    return 'problem' in parsed
      ? { problem: `${shown}, line ${parsed.line}: ${parsed.problem}` }
      : { ...parsed, warning };
  } catch (error) {
    return { problem: explain(error) };
  }
}

function inFolder(root: string, folder: string, origin: Shelved['origin']): Shelved[] {
  const dir = path.join(root, folder);
  const files = fs.existsSync(dir) && fs.statSync(dir).isDirectory() ? fs.readdirSync(dir) : [];
  return files
    .filter((each) => /^[^.].*\.md$/i.test(each) && !/^readme\.md$/i.test(each))
    .map((each) => {
      const file = path.join(dir, each);
      const name = each.slice(0, -'.md'.length).normalize().toLowerCase().replace(/\s+/g, '-');
      return { name, origin, file, ...read(file, `${folder}/${each}`) };
    });
}

/** A project's recipe wins even when it is broken: the built-in one in its place would plan something else. */
export function listRecipes(checkout: string | undefined): Shelved[] {
  const own = checkout === undefined ? [] : inFolder(checkout, PROJECT_RECIPES, 'project');
  const byName = new Map([...inFolder(pluginRoot(), 'recipes', 'built-in'), ...own].map((each) => [each.name, each]));
  return [...byName.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));
}
