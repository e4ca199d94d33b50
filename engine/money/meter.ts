// Books one agent's requests inside Claude Code, whose Agent tool reports only the last of them.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Project } from '../project.ts';
import { type Request, Transcript } from './transcript.ts';
import { byModel, type Spent, type Usage } from './usage.ts';

export type Heading = Omit<Spent, 'usage'>;

/** Claude Code writes a transcript a moment after it has begun a reply's tool calls. */
const PATIENCE_MS = 1500;
const UNCAPPED_MS = 20_000;

export class Meter {
  private readonly transcript: Transcript;
  private readonly requests = new Map<string, { heading: Heading; usage: Usage }>();
  private readonly uses = new Set<unknown>();
  private readonly unsaved = new Map<string, Heading>();
  private savedAt = Date.now();
  private turn: Promise<unknown> = Promise.resolve();
  private isLagging = false;
  /** The updates under way. Each waits for one request at most. */
  pending = 0;
  /** That of the latest request. */
  model?: string;

  constructor(
    private readonly project: Project,
    file: string,
    /** What new requests are booked under. */
    public heading: Heading,
    private readonly counts: (request: Request) => boolean = () => true,
  ) {
    this.transcript = new Transcript(file);
  }

  /**
   * Takes in what is new. With `use`, it first waits for the request that made that tool call. Unless `now`, the journal
   * hears only from time to time.
   */
  update({ use, now }: { use?: string; now: boolean }): Promise<void> {
    const work = async (): Promise<void> => {
      this.read();
      const deadline = Date.now() + PATIENCE_MS;
      while (use && !this.uses.has(use) && !this.isLagging) {
        await sleep(10);
        this.read();
        // A transcript that is not kept must not slow every call.
        this.isLagging = Date.now() > deadline;
      }
      if (use && this.uses.has(use)) this.isLagging = false;
      if (now || Date.now() - this.savedAt > UNCAPPED_MS) await this.save();
    };
    this.pending++;
    const result = this.turn.then(work).finally(() => this.pending--);
    this.turn = result.catch(() => {});
    return result;
  }

  /** Once every update that is under way has ended. */
  idle(): Promise<unknown> {
    return this.turn;
  }

  private read(): void {
    for (const request of this.transcript.news()) {
      for (const { id } of request.uses) this.uses.add(id);
      this.model = request.usage.model;
      if (!this.counts(request)) continue;
      const heading = this.requests.get(request.id)?.heading ?? this.heading;
      this.requests.set(request.id, { heading, usage: request.usage });
      this.unsaved.set(heading.source, heading);
    }
  }

  private async save(): Promise<void> {
    const all = [...this.requests.values()];
    const spent = [...this.unsaved.values()].map((heading) => ({
      ...heading,
      usage: byModel(all.flatMap((each) => (each.heading.source === heading.source ? [each.usage] : []))),
    }));
    if (spent.length > 0) await this.project.book({ spent });
    this.unsaved.clear();
    this.savedAt = Date.now();
  }
}
