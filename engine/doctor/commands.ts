// The commands that will judge each task. None is run: they may take minutes, and change files.
import { PROJECT_CONFIG } from '../config/load.ts';
import { resolveTerms } from '../config/terms.ts';
import { readCheck } from '../plan/check-command.ts';
import { clip } from '../text.ts';
import { type Problem, problemFrom, type Result, skipped } from './check.ts';
import { isOnPath } from './probe.ts';
import type { Subject } from './subject.ts';

/** Only a bare name that opens the command. A path, or a later word, may be made or found by what runs before it. */
const programOf = (command: string): string | undefined =>
  /^\s*(?:(?!PATH=)\w+=[\w./:-]*\s+)*(\w[\w.+-]*)(?:\s|$)/.exec(command)?.[1];

export async function checkCommands({ project, config, detected, errors }: Subject): Promise<Result> {
  if (!project) return skipped('a repository');
  if (!detected) return { summary: 'cannot be detected', problems: [problemFrom(errors.detected, 'detection-failed')] };
  if (!config) return skipped('the config');
  const terms = resolveTerms(config, detected);
  const problems: Problem[] = [];
  for (const step of ['setup', 'build', 'test'] as const) {
    const program = programOf(terms[step] ?? '');
    if (!program || (await isOnPath(program, project.signal))) continue;
    const setupMayInstallIt = step !== 'setup' && config.verify.setup !== undefined && terms.setup !== undefined;
    problems.push({
      rule: 'command-missing',
      severity: setupMayInstallIt ? 'warning' : 'error',
      message: `The ${step} command needs ${program}, which is not on the PATH.`,
      fix: `Install ${program}, or set verify.${step} in ${PROJECT_CONFIG}.`,
    });
  }
  const fix = `Set verify.test in ${PROJECT_CONFIG} to the command that runs the tests.`;
  if (terms.test && readCheck(terms.test).cannotFail) {
    const message = 'The test command passes whatever the tests do.';
    problems.push({ rule: 'tests-cannot-fail', severity: 'warning', message, fix });
  } else if (!terms.test) {
    const isChosen = config.verify.test !== undefined;
    const message = `${isChosen ? 'The config turns the tests off' : 'No test command was detected in the committed files'}, so only its own check judges a task.`;
    problems.push({ rule: 'no-tests', severity: isChosen ? 'note' : 'warning', message, fix });
  }
  return { summary: terms.test ? `the tests are \`${clip(terms.test, 200)}\`` : 'no tests', problems };
}
