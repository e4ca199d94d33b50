import { objectOf } from '../input/schema.ts';
import { requireRecipe } from '../recipes/goal.ts';
import { listRecipes, PROJECT_RECIPES } from '../recipes/shelf.ts';
import { lines, paragraphs } from '../text.ts';
import { parameterLines, recipeLines } from '../views/recipes.ts';
import { define } from './operation.ts';

export const recipes = define<{ name?: string }>({
  name: 'recipes',
  description: 'List the recipes, or show one',
  input: objectOf({ name: { type: 'string' } }),
  positionals: ['name'],
  mirrors: false,
  async run(call, { name }) {
    const project = await call.project().catch(() => undefined);
    const all = listRecipes(project?.repo.checkout);
    if (name === undefined) {
      const text = lines(
        recipeLines(all),
        `Plan one with \`/sprint-plan --recipe NAME [key=value ...]\`. Add your own in ${PROJECT_RECIPES}/.`,
      );
      return { ok: true, text, data: { recipes: all.map((each) => ({ ...each, body: undefined })) } };
    }
    const recipe = requireRecipe(all, name);
    const text = paragraphs(
      lines(`${recipe.name}: ${recipe.description}`, parameterLines(recipe.parameters)),
      recipe.body,
      lines(`From ${recipe.file}`, recipe.warning && `Warning: ${recipe.warning}`),
    );
    return { ok: true, text, data: { recipe } };
  },
});
