// Warnings about how a plan fits the repository that it is for.
import type { History } from '../history/history.ts';
import { isGlob } from './glob.ts';
import type { Plan, Task } from './plan.ts';
import { type Flaw, inEachTask } from './rules.ts';
import { Scope } from './scope.ts';
import { Paths } from './typos.ts';

export interface Ground {
  /** Of the commit that the tasks will start from. */
  files: readonly string[];
  history: Pick<History, 'companions'>;
}

/** In a smaller repository any folder may be most of it. */
const FEWEST_FILES = 10;
const SAMPLE = 100;

/** The share of the files that a pattern matches, from an even sample of them. */
function shareOf(files: readonly string[]): (pattern: string) => number {
  const sample = files.filter((_, index) => index % Math.ceil(files.length / SAMPLE) === 0);
  return (pattern) => {
    if (/^\*\*(\/\*)?$/.test(pattern)) return 1;
    const start = pattern.replace(/\/?[*?{].*/, '');
    const inside = sample.filter((file) => file.startsWith(start));
    if (files.length < FEWEST_FILES || inside.length * 2 <= sample.length) return 0;
    const scope = new Scope([pattern]);
    return inside.filter((file) => scope.contains(file)).length / sample.length;
  };
}

export function fitAdvice(plan: Plan, { files, history }: Ground): Generator<Flaw> {
  const paths = new Paths(files);
  const share = shareOf(files);
  const listedSomewhere = new Set(plan.tasks.flatMap((task) => task.files));
  /** An index or a README is often left to a later task on purpose. */
  const listedLater = new Map<string, Set<string>>();
  for (const { after, files: own } of plan.tasks) {
    for (const id of after) {
      const later = listedLater.get(id) ?? new Set<string>();
      for (const file of own) later.add(file);
      listedLater.set(id, later);
    }
  }

  function* taskAdvice(task: Task): Generator<Flaw> {
    const told = new Set<string>();
    let scope: Scope | undefined;
    for (const [index, pattern] of task.files.entries()) {
      const path = ['files', index];
      const matched = share(pattern);
      if (matched > 0.5) {
        const message = `${pattern} matches about ${Math.round(matched * 100)}% of the repository, so it bounds little and few tasks can run beside it. Narrow it.`;
        yield { rule: 'broad-glob', path, message };
      }
      const plain = isGlob(pattern) ? pattern.replace(/\/?[^/]*[*?{].*/, '') : pattern;
      const meant = plain && paths.meant(plain);
      if (meant && !listedSomewhere.has(meant)) {
        const message = `${plain} does not exist, and looks like a typo. Did you mean ${meant}?`;
        yield { rule: 'path-typo', path, message };
      }
      for (const { file, together, of } of history.companions(pattern)) {
        scope ??= new Scope(task.files);
        if (scope.contains(file) || listedLater.get(task.id)?.has(file) || told.has(file)) continue;
        told.add(file);
        const message = `${file} changed in ${together} of the ${of} commits that changed ${pattern}. Add it to files if this change needs it too.`;
        yield { rule: 'forgotten-file', path, message };
      }
    }
  }
  return inEachTask(plan, taskAdvice);
}
