// Recipes as people see them.
import type { Parameter } from '../recipes/recipe.ts';
import type { Shelved } from '../recipes/shelf.ts';
import { lines, oneLine } from '../text.ts';

export function parameterLines(parameters: readonly Parameter[]): string {
  return lines(
    ...parameters.map(({ name, description, default: value }) => {
      const need = value === undefined ? 'required' : `default: ${oneLine(value) || 'nothing'}`;
      return `  ${name}: ${description} (${need})`;
    }),
  );
}

function summary(recipe: Shelved): string {
  if ('problem' in recipe) return `Broken: ${recipe.problem}`;
  const keys = recipe.parameters.map(({ name, default: value }) => (value === undefined ? `${name}=` : `[${name}=]`));
  return [recipe.description, ...keys, ...(recipe.origin === 'project' ? ["(the project's)"] : [])].join(' ');
}

export function recipeLines(recipes: readonly Shelved[]): string {
  const width = recipes.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  return lines(...recipes.map((recipe) => `  ${recipe.name.padEnd(width)}  ${summary(recipe)}`));
}
