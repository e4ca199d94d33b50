// Tells a loop from honest work, by what the hooks see of one attempt. Pure: the clock and the files are passed in.
import { type Size, TOOL_CALLS } from '../plan/plan.ts';
import { digest } from '../text.ts';

export const RUNAWAY_IDS = [
  'tool-budget',
  'same-error',
  'same-failure',
  'undoing',
  'no-change',
  'no-progress',
] as const;

export interface Alarm {
  rule: (typeof RUNAWAY_IDS)[number];
  step: 'warn' | 'stop';
  /** What was seen. */
  seen: string;
  advice: string;
}

export interface Result {
  /** Tells one command, or one file, from another. */
  subject: string;
  /** What it printed, if it failed. */
  error?: string;
}

/** The counts behind the alarms, as they stand. */
export interface Vitals {
  repeats: number;
  failures: number;
  undone: number;
  idleCalls: number;
  denials: number;
  progressAt: number;
}

/** `share` is of the task's tool calls. */
export const WARN_AT = { repeats: 3, failures: 5, undone: 3, idleCalls: 20, share: 0.8 };
export const STALL_MINUTES: Record<Size, number> = { XS: 15, S: 30, M: 45 };
const GRACE_MINUTES = 5;

/** Drops what differs between two runs of one failure. Other numbers stay: "got 2" after "got 1" is progress. */
function essence(output: string): string {
  return output
    .slice(-8000)
    .replace(/\d{4}-\d\d-\d\d[T ][\d:.]+Z?|\b\d\d?:\d\d:\d\d(\.\d+)?/g, 'TIME')
    .replace(
      /(duration|elapsed|time|took)\w{0,3}\W{1,4}[\d.]+|\b\d[\d.]{0,20} ?(ms|[µun]s|s|secs?|seconds?)\b/gi,
      'TIME',
    )
    .replace(/[\\/](tmp|temp|var\/folders)[\\/][^\s'":)]*|\bte?mp[-._]\w{4,}/gi, 'TEMP')
    .replace(
      /\b(pid\W{1,2}|node:|localhost:|127\.0\.0\.1:)\d+|\b0x[\da-f]{6,}|\b[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi,
      'ID',
    );
}

const step = (count: number, warnAt: number, stopAt: number): Alarm['step'] | undefined =>
  count >= stopAt ? 'stop' : count >= warnAt ? 'warn' : undefined;

export class Signals {
  calls = 0;
  /** Since the last new change. No alarm comes of them: a denial is an error like any other. */
  denials = 0;
  private files: string;
  private readonly states = new Set<string>();
  /** Since the files last changed at all. */
  private readonly errors = new Map<string, number>();
  /** For each command, its latest failure and how many times in a row it has come. */
  private readonly failures = new Map<string, { key: string; count: number }>();
  private readonly warned = new Map<string, number>();
  private undone = 0;
  private idleCalls = 0;
  private progressAt: number;

  /** `files` is any digest of the task's files. */
  constructor(
    private readonly size: Size,
    files: string,
    now: number,
  ) {
    this.files = files;
    this.states.add(files);
    this.progressAt = now;
  }

  /** Counts a call that is about to run. */
  beforeCall(now: number): Alarm | undefined {
    const budget = TOOL_CALLS[this.size];
    const seen = `${this.calls + 1} of the task's ${budget} tool calls are used`;
    const advice =
      'Your work so far is committed. Finish now, or call task_finish with blocked: true and say what remains.';
    if (this.calls >= budget)
      return { rule: 'tool-budget', step: 'stop', seen: `all ${budget} of the task's tool calls are used`, advice };
    this.calls++;
    return this.raise('tool-budget', this.calls >= budget * WARN_AT.share ? 'warn' : undefined, seen, advice, now);
  }

  /** Takes the results of one batch of calls, and the files as they are after it. */
  afterCalls(results: readonly Result[], files: string, now: number): Alarm | undefined {
    this.noteFiles(files, results.length, now);
    const alarms = [
      ...results.map((result) => this.noteResult(result, now)),
      this.raise(
        'undoing',
        step(this.undone, WARN_AT.undone, 4),
        'the edits keep undoing each other',
        'Neither version is right. Work out what both get wrong before you edit again.',
        now,
      ),
      this.raise(
        'no-change',
        step(this.idleCalls, WARN_AT.idleCalls, 30),
        `${this.idleCalls} calls have brought no new change`,
        'If the work is done, call task_finish. If you are stuck, call it with blocked: true.',
        now,
      ),
      this.stall(now),
    ];
    return alarms.find((alarm) => alarm?.step === 'stop') ?? alarms.find(Boolean);
  }

  vitals(): Vitals {
    const { undone, idleCalls, denials, progressAt } = this;
    const repeats = Math.max(0, ...this.errors.values());
    const failures = Math.max(0, ...[...this.failures.values()].map(({ count }) => count));
    return { repeats, failures, undone, idleCalls, denials, progressAt };
  }

  private noteFiles(files: string, calls: number, now: number): void {
    const isNew = !this.states.has(files);
    if (files !== this.files) {
      this.errors.clear();
      this.undone++;
    }
    this.files = files;
    this.states.add(files);
    if (this.states.size > 1) this.idleCalls += calls;
    if (!isNew) return;
    Object.assign(this, { undone: 0, idleCalls: 0, denials: 0, progressAt: now });
    for (const rule of ['undoing', 'no-change', 'no-progress']) this.warned.delete(rule);
  }

  private noteResult({ subject, error }: Result, now: number): Alarm | undefined {
    if (error === undefined) return void this.failures.delete(subject);
    // A failure that prints nothing can be told from another only by its command, and not at all from its last run.
    const isSilent = /^Exit code \d+\s*$/.test(error);
    const key = digest([essence(error), isSilent && subject]);
    const repeats = (this.errors.get(key) ?? 0) + 1;
    this.errors.set(key, repeats);
    if (repeats === 1) this.warned.delete(`same-error ${key}`);
    const last = this.failures.get(subject);
    const count = last?.key === key && !isSilent ? last.count + 1 : 1;
    this.failures.set(subject, { key, count });
    if (count === 1) this.warned.delete(`same-failure ${key}`);
    return (
      this.raise(
        'same-error',
        step(repeats, WARN_AT.repeats, 4),
        `the same error has come ${repeats} times with no change in between`,
        'Running it again will not help. Read the error, and change something first.',
        now,
        key,
      ) ??
      this.raise(
        'same-failure',
        step(count, WARN_AT.failures, 6),
        `one command has failed the same way ${count} times`,
        'Your edits are not reaching the cause. Find it before you run it again.',
        now,
        key,
      )
    );
  }

  private stall(now: number): Alarm | undefined {
    const minutes = Math.floor((now - this.progressAt) / 60_000);
    const isOverdue = now - (this.warned.get('no-progress') ?? now) >= GRACE_MINUTES * 60_000;
    const advice = `Make the next change within ${GRACE_MINUTES} minutes, or call task_finish.`;
    return this.raise(
      'no-progress',
      isOverdue ? 'stop' : step(minutes, STALL_MINUTES[this.size], Infinity),
      `nothing has changed for ${minutes} minutes`,
      advice,
      now,
    );
  }

  /** Warns once, and stops only an agent that was warned in an earlier batch. */
  private raise(
    rule: Alarm['rule'],
    reached: Alarm['step'] | undefined,
    seen: string,
    advice: string,
    now: number,
    key?: string,
  ): Alarm | undefined {
    if (!reached) return undefined;
    const name = key ? `${rule} ${key}` : rule;
    const warnedAt = this.warned.get(name);
    if (warnedAt !== undefined)
      return reached === 'stop' && warnedAt < now ? { rule, step: 'stop', seen, advice } : undefined;
    this.warned.set(name, now);
    return { rule, step: 'warn', seen, advice };
  }
}
