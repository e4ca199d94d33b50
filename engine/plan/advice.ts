// Matters of judgement that show in a plan's own text. They are warnings: the plan may be right.
import { isSourceFile } from '../files/kinds.ts';
import { counted, listed } from '../text.ts';
import { readCheck } from './check-command.ts';
import type { Queueing } from './forecast.ts';
import { isGlob } from './glob.ts';
import { NO_COMMAND, type Plan, SOURCE_FILES, type Task } from './plan.ts';
import { type Flaw, inEachTask } from './rules.ts';

const VAGUE =
  /\b(?:(?:as|if|where|when) (?:needed|necessary|appropriate)|handle (?:all |any |the )?edge cases|and so on|appropriately|somehow|to be (?:decided|determined)|etc|TBD)\b/gi;

/** Fences of tildes, then runs of backticks, which serve for spans and fences alike. */
const withoutCode = (text: string): string =>
  text.replace(/^ *~~~[\s\S]*?(?:^ *~~~|$(?![\s\S]))/gm, ' ').replace(/(?<!`)(`{1,5})(?!`)[\s\S]*?\1/g, ' ');

function* vague(path: Flaw['path'], text: string): Generator<Flaw> {
  // A path such as /etc/hosts is no "etc."
  const phrases = withoutCode(text)
    .replace(/\betc\//g, '')
    .match(VAGUE);
  if (!phrases) return;
  const quoted = listed([...new Set(phrases)].map((phrase) => `"${phrase}"`));
  yield { rule: 'vague-wording', path, message: `${quoted} leaves the executor to guess. Say what is meant.` };
}

function* taskAdvice({ requirements }: Plan, task: Task): Generator<Flaw> {
  if (task.covers.length === 0 && Object.keys(requirements).length > 0) {
    const message = 'it serves no requirement. Name one in covers, or leave the task out.';
    yield { rule: 'no-requirement', path: [], message };
  }
  yield* vague(['title'], task.title);
  yield* vague(['do'], task.do);
  for (const [index, criterion] of task.accept.entries()) yield* vague(['accept', index], criterion);

  const sources = task.files.filter((file) => !isGlob(file) && isSourceFile(file)).length;
  if (sources > SOURCE_FILES[task.size]) {
    const remedy = sources > SOURCE_FILES.M ? 'Split it.' : 'Make it M, or split it.';
    const message = `${counted(sources, 'source file')} are too many for size ${task.size}, which sets its budget of tool calls. ${remedy}`;
    yield { rule: 'oversized', path: ['files'], message };
  }

  if (task.check === NO_COMMAND) return;
  const { cannotFail, danger } = readCheck(task.check);
  if (cannotFail) {
    const message = 'its check cannot fail, so it proves nothing. Let the exit status of a test decide, or write none.';
    yield { rule: 'check-cannot-fail', path: ['check'], message };
  }
  if (danger) {
    const message = `its check is dangerous: it ${danger}, and runs unattended at every attempt. A check should only test.`;
    yield { rule: 'dangerous-check', path: ['check'], message };
  }
}

function* queues(plan: Plan, queueing: readonly Queueing[]): Generator<Flaw> {
  const byPattern = new Map<string, Set<string>>();
  for (const { task, behind, pattern } of queueing)
    byPattern.set(pattern, (byPattern.get(pattern) ?? new Set<string>()).add(behind).add(task));
  const places = new Map(plan.tasks.map(({ id }, index) => [id, index]));
  for (const [pattern, [first = '', second = '', ...rest]] of byPattern) {
    const message = `${listed([first, second, ...rest])} overlap at ${pattern}, so they will run in sequence. Give it to one task, or accept the wait.`;
    yield { rule: 'overlap', path: ['tasks', places.get(second) ?? 0, 'files'], message };
  }
}

export function* planAdvice(plan: Plan, queueing: readonly Queueing[]): Generator<Flaw> {
  for (const [id, text] of Object.entries(plan.requirements)) yield* vague(['requirements', id], text);
  yield* inEachTask(plan, (task) => taskAdvice(plan, task));
  yield* queues(plan, queueing);
}
