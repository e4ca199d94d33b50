// What each command gave on each tree, so that none is run there twice.

import fs from 'node:fs';
import path from 'node:path';
import { parsed } from '../input/json.ts';
import type { Project } from '../project.ts';
import { masked } from '../secrets.ts';
import type { Sprint } from '../sprint/state.ts';
import { digest } from '../text.ts';
import type { Step } from './classify.ts';
import type { Failure } from './failure.ts';
import { type Bench, type Course, type Outcome, runTwice, settingsFor, type Trial } from './steps.ts';

interface Failed extends Trial {
  /** It was the code's, and not a time limit's or the machine's. */
  isLasting?: boolean;
  /** Somebody has been sent back for it. */
  isOld?: boolean;
}

const folderOf = ({ stateDir }: Project): string => path.join(stateDir, 'passed');

export function forgetResults(project: Project): void {
  fs.rmSync(folderOf(project), { recursive: true, force: true });
}

/**
 * A pass is kept on disk until the sprint ends. A failure is kept only as long as this object, since a person who tries
 * again may have mended something outside the tree.
 */
export class Results {
  private readonly failed = new Map<string, Failed>();

  constructor(
    private readonly project: Project,
    private readonly sprint: Sprint,
  ) {}

  has(bench: Bench, step: Step): boolean {
    const file = this.fileOf(bench, step);
    return this.failed.has(file) || this.passed(file) !== undefined;
  }

  /** As `runTwice`, with what is known taking the place of a run. With `afresh`, the run is needed for its output. */
  async run(bench: Bench, step: Step, course: Course, afresh = false): Promise<Failure | undefined> {
    const file = this.fileOf(bench, step);
    const trial: Failed = (!afresh && (this.failed.get(file) ?? this.passed(file))) || { outcomes: [] };
    const known = trial.outcomes.length;
    const failure = await runTwice(bench, step, { ...course, trial });
    const last = trial.outcomes.at(-1);
    const isKnown = trial.outcomes.length === known;
    if (isKnown && last)
      noteInLog(bench, `$ ${step.command}\n[Not run again on the same files.]\n${failure ? last.lastLines : ''}`);
    if (!last) return failure;
    // A pass that needed its retry is no more lasting than a failure.
    if (failure || trial.outcomes.length > 1)
      this.failed.set(file, Object.assign(trial, { isLasting: !failure || failure.kind === step.kind }));
    else if (!isKnown) this.keep(file, last);
    const isRepeated = failure && isKnown && trial.isOld;
    return isRepeated
      ? { ...failure, message: `${failure.message} Nothing has changed since, so it was not run again.` }
      : failure;
  }

  /** After a batch, only the code's own failures are still worth knowing. */
  age(): void {
    for (const [file, trial] of this.failed) {
      trial.isOld = true;
      if (!trial.isLasting) this.failed.delete(file);
    }
  }

  private fileOf(bench: Bench, step: Step): string {
    const { setup, build, copy } = bench.terms;
    const key = [this.sprint.key, bench.tree, step.kind, settingsFor(bench, step), setup, build, copy];
    return path.join(folderOf(this.project), `${digest(key).slice(0, 32)}.json`);
  }

  private passed(file: string): Trial | undefined {
    const outcome = fs.existsSync(file) && (parsed(fs.readFileSync(file, 'utf8')) as Outcome | undefined);
    return outcome ? { outcomes: [outcome] } : undefined;
  }

  private keep(file: string, outcome: Outcome): void {
    this.failed.delete(file);
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, JSON.stringify(outcome));
    } catch {
      // It is then run again.
    }
  }
}

/** A log that cannot be written must not change the verdict. */
export function noteInLog({ log }: Bench, text: string): void {
  try {
    fs.mkdirSync(path.dirname(log), { recursive: true });
    fs.appendFileSync(log, `${masked(text)}\n`);
  } catch {}
}
