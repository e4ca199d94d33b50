// A recipe's file: front matter that declares its parameters, and a goal in which they stand as {{name}}.
import { lenientCheck, objectOf, type Schema } from '../input/schema.ts';
import { didYouMean } from '../input/suggest.ts';
import type { SyntaxProblem } from '../input/yaml.ts';
import { parseFrontMatter } from '../plan/front-matter.ts';
import { clip, oneLine } from '../text.ts';

export interface Parameter {
  name: string;
  description: string;
  /** Without one, the parameter must be given. */
  default?: string;
}

export interface Recipe {
  description: string;
  parameters: Parameter[];
  body: string;
}

interface Fields {
  description: string;
  parameters?: Record<string, Omit<Parameter, 'name'>>;
}

const DESCRIPTION: Schema = { type: 'string', minLength: 1, maxLength: 300 };
const PARAMETER = objectOf({ description: DESCRIPTION, default: { type: 'string' } }, ['description']);
const check = lenientCheck(
  objectOf({ description: DESCRIPTION, parameters: { type: 'object', additionalProperties: PARAMETER } }, [
    'description',
  ]),
);

/** After a `$`, the braces are a CI workflow's. */
const PLACEHOLDER = /(?<!\$)(\\?)(\{\{ *([a-z][\w-]*) *\}\})/gi;

/** In one pass, so that a value which looks like a placeholder stays as it is. */
export function fillIn(body: string, values: ReadonlyMap<string, string>): string {
  return body.replace(PLACEHOLDER, (_, backslash: string, braces: string, name: string) =>
    backslash ? braces : (values.get(name) ?? braces),
  );
}

function undeclared(source: string, body: string, names: readonly string[]): SyntaxProblem | undefined {
  const found = [...body.matchAll(PLACEHOLDER)].find(
    ([, backslash, , name = '']) => !backslash && !names.includes(name),
  );
  if (!found) return undefined;
  const [braces, , , name = ''] = found;
  const shown = clip(braces, 60);
  return {
    line: source.trimEnd().split('\n').length - body.slice(found.index).split('\n').length + 1,
    problem: `${shown} is not among its parameters.${didYouMean(name, names)} Declare it, or write \\${shown} to keep the braces.`,
  };
}

export function parseRecipe(source: string): Recipe | SyntaxProblem {
  const parsed = parseFrontMatter(source);
  if ('problem' in parsed) return parsed;
  const { value, body, lineOf } = parsed;
  const [violation] = check(value);
  if (violation) return { line: lineOf(violation.path), problem: violation.message };
  const { description, parameters: declared = {} } = value as Fields;
  const names = Object.keys(declared);
  const misnamed = names.find((name) => !/^[a-z][\w-]*$/i.test(name));
  if (misnamed !== undefined) {
    const problem = `"${clip(misnamed, 40)}" cannot name a parameter. Use a letter, then letters, digits, - or _.`;
    return { line: lineOf(['parameters', misnamed]), problem };
  }
  if (!body) return { line: 1, problem: 'it has no goal. Write one below the front matter.' };
  const parameters = Object.entries(declared).map(([name, each]) => ({
    name,
    ...each,
    description: oneLine(each.description),
  }));
  return undeclared(source, body, names) ?? { description: oneLine(description), parameters, body };
}
