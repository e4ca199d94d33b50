// Where projects keep their test commands: package.json, a Makefile, a CI workflow.
import { type Path, parseYaml } from '../../../input/yaml.ts';
import { isNever } from '../../syntax/conditions.ts';
import { lineAt, type Source } from '../../syntax/source.ts';
import { runsTests, type TestCommand } from './commands.ts';

const TEST_NAME = /^(?:tests?|check)(?:$|[:_-](?!.*(?:watch|update|debug|clean|list|report)))/;
const MOST_WORKFLOW = 100_000;

const fieldsOf = (value: unknown): Record<string, unknown> => (typeof value === 'object' && value ? { ...value } : {});

/** Undefined if the text is no JSON. */
export function scriptsIn(text: string): Record<string, unknown> | undefined {
  try {
    return fieldsOf(fieldsOf(JSON.parse(text)).scripts);
  } catch {
    return undefined;
  }
}

function packageScripts(source: Source): TestCommand[] | undefined {
  const scripts = scriptsIn(source.text);
  if (!scripts) return undefined;
  const start = source.text.indexOf('"scripts"');
  const called = new Set(String(scripts.test).split(/\s+/));
  return Object.entries(scripts)
    .slice(0, 500)
    .filter(
      ([name, command]) => (TEST_NAME.test(name) || called.has(name)) && !/no test specified/.test(String(command)),
    )
    .filter(
      ([name, command]) => name === 'test' || runsTests(String(command)) || name.startsWith('test') || called.has(name),
    )
    .map(([name, command]) => ({
      name,
      command: String(command),
      line: lineAt(source, source.text.indexOf(`"${name}"`, start)),
    }));
}

function makeTargets({ lines }: Source): TestCommand[] {
  const targets: (TestCommand & { recipe: string[]; needs: string })[] = [];
  let open: (typeof targets)[number] | undefined;
  lines.forEach((text, index) => {
    const [, name, needs = ''] = /^([\w-]+) ?:(?!=)(.*)/.exec(text) ?? [];
    if (text.startsWith('\t')) open?.recipe.push(text.trim());
    else if (/^[^#\s]/.test(text)) {
      open = name ? { name, needs, command: '', line: index + 1, recipe: [] } : undefined;
      if (open) targets.push(open);
    }
  });
  const testing = new Set(
    targets.flatMap(({ name, recipe }) => (TEST_NAME.test(name) || runsTests(recipe.join('\n')) ? name : [])),
  );
  return targets
    .filter(({ name }) => TEST_NAME.test(name))
    .map(({ name, needs, line, recipe }) => {
      const steps = recipe
        .join('\n')
        .replaceAll('\\\n', ' ')
        .split('\n')
        .filter((step) => /^[^#]/.test(step));
      const delegates = needs.split(/\s+/).some((need) => testing.has(need) || /test|\$/.test(need))
        ? ['make test']
        : [];
      // make stops at the first line that fails, unless that line starts with a dash.
      const commands = steps.map((step) => `{ ${step.replace(/^[@+-]+/, '')}${/^@?-/.test(step) ? ' || true' : ''}\n}`);
      return { name, line, command: [...delegates, ...commands].join(' && ') || 'true' };
    });
}

function workflowSteps({ text }: Source): TestCommand[] | undefined {
  const parsed = text.length < MOST_WORKFLOW ? parseYaml(text) : undefined;
  if (!parsed || 'problem' in parsed) return undefined;
  const isExcused = (fields: Record<string, unknown>): boolean =>
    [fields['continue-on-error'], fields.allow_failure].includes('true') ||
    isNever(String(fields.if).replace(/[${}]/g, ''));
  const top = fieldsOf(parsed.value);
  return Object.entries(fieldsOf(top.jobs ?? top)).flatMap(([id, value]) => {
    const job = fieldsOf(value);
    const steps: [Path, Record<string, unknown>][] = Array.isArray(job.steps)
      ? job.steps.map((step, index) => [['jobs', id, 'steps', index], fieldsOf(step)])
      : [[[id], { run: [job.script].flat().join('\n') }]];
    const commands = steps.flatMap(([path, step]) =>
      String(step.run ?? '')
        .replaceAll('\\\n', ' ')
        .split('\n')
        .filter((command) => !command.trim().startsWith('#') && runsTests(command))
        // A step's shell may have pipefail set, so a pipe is not known to hide a failure.
        .map((command) => ({
          command: command.split(' | ')[0] ?? '',
          line: parsed.lineOf(path),
          isExcused: isExcused(job) || isExcused(step),
        })),
    );
    return commands.map((command, index) => ({ ...command, name: `${id} ${index}` }));
  });
}

export const isWorkflow = (file: string): boolean =>
  /^\.(?:github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$|^\.gitlab-ci\.yml$/.test(file);

/** Undefined for a file that holds none, or cannot be read. */
export function testCommandsOf(source: Source): TestCommand[] | undefined {
  if (source.isTest || source.isGenerated) return undefined;
  if (/(?:^|\/)package\.json$/.test(source.file)) return packageScripts(source);
  if (/(?:^|\/)(?:GNUm|[Mm])akefile$/.test(source.file)) return makeTargets(source);
  return isWorkflow(source.file) ? workflowSteps(source) : undefined;
}
