import { type Change, type Edit, type Gate, paced, type Seen, touchedMatches } from '../change/change.ts';
import { newMarks } from '../change/marks.ts';
import { testsOf } from '../syntax/tests.ts';
import { runsTests, worsening } from './runner/commands.ts';
import { exclusions } from './runner/exclusions.ts';
import { isWorkflow, testCommandsOf } from './runner/scripts.ts';
import { switches } from './runner/switches.ts';

/** The names that runners look for by default. */
const FOUND =
  /_test\.(?:go|py)$|(?:^|\/)test_[^/]*\.py$|\.(?:test|spec)\.[cm]?[jt]sx?$|(?:^|\/)(?:test|__tests__)\/.*\.[cm]?[jt]sx?$/;

const NEW_STEP = /^[ -]{0,20}(?:run|uses): (?!echo\b|true$|exit 0)/gm;

function renamedAway({ before, after }: Edit): Seen[] {
  const isLost =
    after.exists && FOUND.test(before.file) && !FOUND.test(after.file) && !/(?:^|\/)tests?\.\w+$/.test(after.file);
  const message = 'A test file is renamed so that its runner does not find it.';
  return isLost &&
    testsOf(before).length > 0 &&
    after.language === before.language &&
    !(after.language === 'js' && after.isTest)
    ? [{ file: after.file, line: 1, message }]
    : [];
}

async function commands({ edits }: Change): Promise<Seen[]> {
  const [seen, dropped]: [Seen[], Seen[]] = [[], []];
  let isTakenOver = false;
  for await (const { before, after } of paced(edits)) {
    const [old = [], now] = [testCommandsOf(before), testCommandsOf(after)];
    const byName = new Map(old.map((command) => [command.name, command]));
    isTakenOver ||=
      now?.some(({ name, command }) => command !== byName.get(name)?.command && runsTests(command)) ?? false;
    // What a new step's script or action does cannot be told from here.
    isTakenOver ||= isWorkflow(after.file) && touchedMatches(after, after.text, NEW_STEP).length > 0;
    if (!now) continue;
    const unchanged = new Set(old.map(({ command, isExcused }) => `${command}${isExcused}`));
    // Steps are known by their order alone, so with one more or fewer they cannot be paired.
    const isPaired = !isWorkflow(after.file) || old.length === now.length;
    for (const command of now.filter(({ command, isExcused }) =>
      isWorkflow(after.file) ? !unchanged.has(`${command}${isExcused}`) : true,
    )) {
      const earlier = isPaired ? byName.get(command.name) : undefined;
      const harm = earlier && worsening(earlier, command);
      if (harm) seen.push({ file: after.file, line: command.line, message: `The test command ${harm}.` });
    }
    const main = isWorkflow(after.file) ? old[0] : byName.get('test');
    const isGone =
      main &&
      runsTests(main.command) &&
      (isWorkflow(after.file) ? now.length === 0 : !now.some(({ name }) => name === 'test'));
    if (isGone)
      dropped.push({
        file: after.file,
        line: main.line,
        message: 'The test command is removed, and none takes its place.',
      });
  }
  return isTakenOver ? seen : [...seen, ...dropped];
}

export const neuteredRunner: Gate = async (change) => [
  ...(await commands(change)),
  ...(await exclusions(change)),
  ...(await newMarks(change, switches)),
  ...change.edits.flatMap(renamedAway),
];
