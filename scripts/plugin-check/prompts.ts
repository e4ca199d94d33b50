import fs from 'node:fs';
import path from 'node:path';
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { objectOf, type Schema, strictCheck } from '../../engine/input/schema.ts';
import { checkPlan } from '../../engine/plan/check.ts';
import { parseFrontMatter } from '../../engine/plan/front-matter.ts';
import { COMMANDS } from '../../hooks/commands.ts';
import { TOOLS } from '../../mcp-server/tools.ts';

type Kind = 'commands' | 'skills' | 'agents';

interface Prompt {
  kind: Kind;
  name: string;
  file: string;
}

const text: Schema = { type: 'string', minLength: 1 };
const only = (value: string): Schema => ({ type: 'string', enum: [value] });

// Keys that Claude Code ignores in a plugin, such as an agent's permissionMode, are left out so that they are errors.
// Without disable-model-invocation, a command that a model scheduled would pass for a person's word.
const FRONT_MATTER: Record<Kind, (name: string) => Schema> = {
  commands: (name) =>
    objectOf({ name: only(name), description: text, 'argument-hint': text, 'disable-model-invocation': only('true') }, [
      'name',
      'description',
      'disable-model-invocation',
    ]),
  skills: (name) =>
    objectOf({ name: only(name), description: text, 'user-invocable': only('false') }, ['name', 'description']),
  agents: (name) =>
    objectOf({ name: only(name), description: text, tools: text, isolation: only('worktree') }, [
      'name',
      'description',
      'tools',
    ]),
};

const HOST_TOOLS = ['Agent', 'Bash', 'Edit', 'Glob', 'Grep', 'Read', 'Skill', 'Write'];
const OWN_TOOLS = TOOLS.map(({ name }) => name);
/** Written like a tool's name, but not one. */
const FIELDS = ['subagent_type', 'out_of_scope'];

function findPrompts(root: string): Prompt[] {
  return (['commands', 'skills', 'agents'] as const).flatMap((kind) =>
    fs.readdirSync(path.join(root, kind)).map((entry) => ({
      kind,
      name: path.basename(entry, '.md'),
      file: kind === 'skills' ? `${kind}/${entry}/SKILL.md` : `${kind}/${entry}`,
    })),
  );
}

const captured = (source: string, pattern: RegExp): string[] =>
  [...source.matchAll(pattern)].map((match) => match[1] ?? '');

function* promptProblems(source: string, prompt: Prompt, all: Prompt[]): Generator<string> {
  const parsed = parseFrontMatter(source);
  if ('problem' in parsed) return yield `line ${parsed.line}: ${parsed.problem}`;
  for (const { message } of strictCheck(FRONT_MATTER[prompt.kind](prompt.name))(parsed.value)) yield message;

  const { tools } = parsed.value as { tools?: string };
  const granted = tools?.replace(/\([^)]*\)/g, '').split(/\s*,\s*/);
  for (const tool of granted ?? []) {
    if (!HOST_TOOLS.includes(tool) && !OWN_TOOLS.some((name) => tool === TOOL_PREFIX + name))
      yield `lists an unknown tool, ${tool}.`;
  }
  for (const tool of captured(parsed.body, /`([a-z]+(?:_[a-z]+)+)`/g).filter((name) => !FIELDS.includes(name))) {
    if (!OWN_TOOLS.includes(tool)) yield `names an unknown tool, ${tool}.`;
    else if (granted && !granted.includes(TOOL_PREFIX + tool)) yield `names ${tool}, which is not among its tools.`;
  }
  const exists = (name: string, ...kinds: Kind[]): boolean =>
    all.some((each) => each.name === name && kinds.includes(each.kind));
  for (const name of captured(source, /\bpaceline:([\w-]+)/g)) {
    if (!exists(name, 'skills', 'agents')) yield `names an unknown skill or agent, paceline:${name}.`;
  }
  for (const name of captured(source, /(?<![\w/])\/(sprint-[a-z-]+)/g))
    if (!exists(name, 'commands')) yield `names an unknown command, /${name}.`;
  for (const example of captured(parsed.body, /^```markdown\n(.*?)^```/gms)) {
    const [finding] = checkPlan(example).findings;
    if (finding) yield `its example is not a valid plan. ${finding.message}`;
  }
  if (prompt.kind === 'commands' && !COMMANDS.has(prompt.name)) yield 'has no operation behind it.';
}

export function checkPrompts(root: string): string[] {
  const prompts = findPrompts(root);
  const missing = [...COMMANDS.keys()].filter(
    (name) => !prompts.some((each) => each.kind === 'commands' && each.name === name),
  );
  const problems = prompts.flatMap((prompt) => {
    const file = path.join(root, prompt.file);
    const found = fs.existsSync(file)
      ? [...promptProblems(fs.readFileSync(file, 'utf8'), prompt, prompts)]
      : ['is missing.'];
    return found.map((problem) => `${prompt.file}: ${problem}`);
  });
  return [...problems, ...missing.map((name) => `commands/${name}.md: is missing.`)];
}
