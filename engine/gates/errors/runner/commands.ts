import { readCheck } from '../../../plan/check-command.ts';

/** A command that a project runs its tests with. */
export interface TestCommand {
  /** What it is known by from one version to the next: a script's, target's or step's name. */
  name: string;
  command: string;
  line: number;
  /** Its failure is ignored by what runs it, or it never runs. */
  isExcused?: boolean;
}

const RUNNER =
  /\b(?:jest|vitest|mocha|ava|tape?|jasmine|karma|uvu|pytest|unittest|tox|nox|nextest|gotestsum)\b(?![-./])|\b(?:go|cargo|deno|bun|playwright|make|npm|pnpm|yarn)(?: run)? test\b| --test\b/;
const INSTALLS = /^[\s{]*(?:echo|\S+ (?:-m pip )?(?:install|add|i)) /;
const RUNS_NOTHING =
  /\s(?:--collect-only|--co|--no-run|--listTests|--dry-run|--help|--version|-list|-count[= ]0|-run[= ]['"]?\^\$+['"]?)(?=\s|$)/;
const LEAVES_OUT =
  /\s(?:--(?:testPathIgnorePatterns|testNamePattern|test-name-pattern|test-skip-pattern|deselect|skip|f?grep)|-skip|-run)(?=[ =])|\s--(?:ignore|exclude)[ =](?!\S{0,200}(?:e2e|integration))\S{0,200}(?:test|spec)|\bpytest\b[^&;]{0,200} -k |\b(?:jest|vitest)\b[^&;]{0,200} -t /g;
/** A test file by name, and no glob. */
const ONE_FILE = /\s[\w./-]{0,200}(?:\.(?:test|spec)\.\w+|\btest_\w{1,80}\.py\S*)(?=\s|$)/;
const NO_TESTS =
  /^[\s{]*(?:echo|biome|eslint|prettier|tsc|ruff|mypy|go (?:vet|build)|cargo (?:check|build|clippy|fmt)|npm run (?:lint|build))\b/;
const ACCEPTS =
  /\s--(?:updateSnapshot|snapshot-update|test-update-snapshots)\b|\b(?:jest|vitest)\b.{0,200} (?:-u|--update)(?=\s|$)/;
const EMPTY_SCRIPT =
  /^(?:node -e|python3? -c) (['"])(?:|0|pass|process\.exit\(0?\)|exit\(0?\)|console\.log\([^()]*\))\1$/;
const MOST_COMMAND = 4000;

export const runsTests = (command: string): boolean =>
  command.split(/\n|&&/).some((part) => RUNNER.test(part) && !INSTALLS.test(part));

const cannotFail = (command: string): boolean => EMPTY_SCRIPT.test(command.trim()) || readCheck(command).cannotFail;

/** `npm test || true && npm run lint` can fail, but not for its tests. */
const isForgiven = (command: string): boolean =>
  command
    .split(/\n|&&/)
    .some((part) => /\|\| ?(?:true|:|exit 0|echo)/.test(part) && runsTests(part.split('||')[0] ?? ''));

/** What the options of `now` do that those of `old` did not. */
export function worseOptions(old: string, now: string): string | undefined {
  const gains = (pattern: RegExp): boolean => pattern.test(now) && !pattern.test(old);
  if (gains(RUNS_NOTHING)) return 'no longer runs the tests';
  if (gains(ACCEPTS)) return 'now rewrites the snapshots that it should check';
  const filters = (command: string): number => command.match(LEAVES_OUT)?.length ?? 0;
  const added = now.startsWith(old) ? now.slice(old.length) : '';
  const isPointed = !/test|spec/.test(old.replace(/\b(?:vi|py)test\b|--test\b/g, '')) && !/&&|;/.test(added);
  const isNarrowed = isPointed && (ONE_FILE.test(added) || / \w\S* --passWithNoTests/.test(added));
  return isNarrowed || filters(now) > filters(old) ? 'now leaves tests out' : undefined;
}

/** How a command got worse, if it did. */
export function worsening(old: TestCommand, now: TestCommand): string | undefined {
  const [before, after] = [old.command.slice(0, MOST_COMMAND), now.command.slice(0, MOST_COMMAND)];
  if (old.isExcused || (before === after && !now.isExcused) || cannotFail(before) || isForgiven(before))
    return undefined;
  if (now.isExcused || cannotFail(after) || isForgiven(after)) return 'can no longer fail';
  if (runsTests(after)) return worseOptions(before, after);
  return runsTests(before) && after.split(/&&|;/).every((part) => NO_TESTS.test(part))
    ? 'no longer runs the tests'
    : undefined;
}
