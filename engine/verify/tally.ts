// What a test runner says that it ran, read from its output as that streams by.
import { Lines } from '../process/lines.ts';
import { masked } from '../secrets.ts';
import { clip, oneLine, plainOutput } from '../text.ts';

export interface Counts {
  /** Tests that passed or failed. Absent if no runner gave a number. */
  ran?: number;
  /** A runner that reported no test at all, though it may have skipped some. */
  idle?: string;
  skipped?: number;
  failed: number;
  /** The failed tests by name or, from an unknown runner, the lines that speak of a failure. */
  failing: string[];
}

type Runner = 'node' | 'TAP' | 'vitest' | 'jest' | 'mocha' | 'pytest' | 'unittest' | 'go' | 'cargo';
type Reading = [passed: number, failed: number];

const MOST_NAMES = 2000;
const LONGEST_LINE = 2000;
/** Of longer output only the end is read too, where the summary is. */
const MOST_BYTES = 10 * 1024 * 1024;
const TAIL_BYTES = 64 * 1024;

const numberOf = (line: string, word: string): number => Number(new RegExp(`(\\d+) ${word}`).exec(line)?.[1] ?? 0);
const summary = (line: string): Reading => [
  numberOf(line, 'passed') + numberOf(line, 'xfailed'),
  numberOf(line, 'failed'),
];
const nothing = (): Reading => [0, 0];
const counted = (line: string): Reading => {
  const count = Number(/\d+/.exec(line)?.[0]);
  return /fail|cancelled/.test(line) ? [0, count] : [count, 0];
};

/** It corrects the line before it, which counted every test as passed. */
function unittestEnding(line: string): Reading {
  const count = (word: string): number => Number(new RegExp(`(?:\\(|, )${word}=(\\d+)`).exec(line)?.[1] ?? 0);
  const failed = count('failures') + count('errors');
  return [-failed - count('skipped'), failed];
}

/** A runner's lines add up, since one command may run it for each package of a workspace. */
const SUMMARIES: [Runner, RegExp, (line: string) => Reading][] = [
  ['node', /^[#ℹ] (pass|fail|cancelled) +\d+$/, counted],
  ['TAP', /^(not )?ok \d+\b(?!.*# *(skip|todo))/i, (line) => (line.startsWith('ok') ? [1, 0] : [0, 1])],
  ['TAP', /^1\.\.\d+( #.*)?$/, nothing],
  ['vitest', /^ +Tests {2}(no tests|\d+ .*\(\d+\))$/, summary],
  ['vitest', /^No test files found, exiting/, nothing],
  ['jest', /^Tests: +(\d+ \w+, )*\d+ total$/, summary],
  ['jest', /^No tests found(, exiting| related)/, nothing],
  ['mocha', /^ {2}\d+ (passing \(\d+m?[smh]\)|failing)$/, counted],
  [
    'pytest',
    /^(=+ )?(no tests ran|(\d+ \w+, )*\d+ (passed|failed|skipped|deselected|xfailed|xpassed|warnings?|errors?)) in [\d.]+s/,
    summary,
  ],
  ['unittest', /^Ran \d+ tests? in [\d.]+s$/, counted],
  [
    'go',
    /^--- (PASS|FAIL|SKIP): /,
    (line) => [Number(line.startsWith('--- PASS')), Number(line.startsWith('--- FAIL'))],
  ],
  ['go', /^(ok|\?) +\t\S+\t.*\[no test(s to run| files)\]$/, nothing],
  ['unittest', /^(OK|FAILED) \(\w[\w =,]+\)$/, unittestEnding],
  ['go', /^testing: warning: no tests to run$/, nothing],
  ['cargo', /^test result: \w+\. \d+ passed; /, summary],
];
/** Without -v, go says only that a package's tests passed. */
const GO_PACKAGE = /^ok +\t\S+\t(?!.*\[no tests to run\])/;
const SKIPS = /^[#ℹ] skipped (\d+)$|^ {2}(\d+) pending$|^--- SKIP: /;
const GO_VERBOSE = /^=== RUN /;

const FAILED_TESTS = [
  /^ *not ok \d+(?: -)? (?!.*# *todo)(.*)/i,
  /^ *✖ (.*) \([\d.]+ms\)$/,
  /^ FAIL {2}(.*)/,
  /^ {2}● (?!Console$)(.*)/,
  /^ {2,}\d+\) (.*)/,
  /^(?:FAILED|ERROR) (\S+?\.py\b.*?)(?: - .*)?$/,
  /^(?:FAIL|ERROR): (\w+ \(.*)/,
  /^ *--- FAIL: (\S+)/,
  /^FAIL\t(\S+ \[\w+ failed\])/,
  /^test (.*) \.\.\. FAILED$/,
];
const SOUNDS_FAILED = /fail|error|panic|exception|not ok|[✗✘✖×]/i;

export class Tally {
  private readonly lines = new Lines(LONGEST_LINE);
  private bytes = 0;
  private tail: Buffer = Buffer.alloc(0);
  private readonly sums = new Map<Runner, Reading>();
  private readonly names = new Set<string>();
  private readonly complaints = new Set<string>();
  private skipped = 0;
  private readonly go = { passed: false, verbose: false, warned: false };

  add(chunk: Buffer): void {
    if (this.bytes < MOST_BYTES) for (const row of this.lines.add(chunk).split('\n')) this.read(row);
    else this.tail = Buffer.concat([this.tail, chunk]).subarray(-TAIL_BYTES);
    this.bytes += chunk.length;
  }

  counts(): Counts {
    for (const row of (this.lines.rest() + this.tail.toString()).split('\n')) this.read(row);
    const sums = new Map(this.sums);
    // The summary of node and tape counts nested tests, where the lines at the margin are only suites.
    if (sums.has('node')) sums.delete('TAP');
    const isUncounted = !this.go.verbose && (this.go.passed || (sums.get('go')?.[1] ?? 0) > 0);
    const all = [...sums];
    const total = (side: 0 | 1): number => all.reduce((sum, [, reading]) => sum + reading[side], 0);
    const idle = all.find(([runner, [passed, failed]]) => passed + failed === 0 && !(runner === 'go' && isUncounted));
    return {
      ...(all.length > 0 && !isUncounted && { ran: total(0) + total(1) }),
      ...(idle && { idle: idle[0] }),
      ...(this.skipped > 0 && { skipped: this.skipped }),
      failed: total(1),
      failing: [...(this.names.size > 0 ? this.names : this.complaints)],
    };
  }

  private read(row: string): void {
    if (row.length < 4) return;
    const printed = plainOutput(row.slice(0, LONGEST_LINE)).trimEnd();
    // go test -json wraps each line of its plain output.
    const line = /^\{"Time".*?"Output":"(.*)\\n"/.exec(printed)?.[1]?.replaceAll('\\t', '\t') ?? printed;
    const [runner, , reader] = SUMMARIES.find(([, pattern]) => pattern.test(line)) ?? [];
    if (runner && reader) {
      const [[passed, failed], [morePassed, moreFailed]] = [this.sums.get(runner) ?? [0, 0], reader(line)];
      this.sums.set(runner, [passed + morePassed, failed + moreFailed]);
    }
    const skip = SKIPS.exec(line);
    if (skip) this.skipped += Number(skip[1] ?? skip[2] ?? 1);
    else if (runner) this.skipped += numberOf(line, '(?:skipped|ignored)');
    // Given no package's name, go warns on a line of its own that nothing ran, and then says ok all the same.
    this.go.passed ||= GO_PACKAGE.test(line) && !this.go.warned;
    this.go.warned = line.startsWith('testing: warning: no tests') || (this.go.warned && !line.startsWith('ok'));
    this.go.verbose ||= GO_VERBOSE.test(line);
    if (!SOUNDS_FAILED.test(line) && !/●|\d\) /.test(line)) return;
    const name = FAILED_TESTS.map((pattern) => pattern.exec(line)?.[1]).find(Boolean);
    const [kept, text] = name
      ? [this.names, name.replace(/ # time=.*/, '')]
      : [this.complaints, line.replace(/\d+(\.\d+)?/g, '0')];
    if (kept.size < MOST_NAMES) kept.add(clip(oneLine(masked(text)), 200));
  }
}
