import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Config } from './config/config.ts';
import { loadConfig } from './config/load.ts';
import { resolveTerms, type Terms } from './config/terms.ts';
import { findRepository, type Repository } from './git/repository.ts';
import { Checkpoints } from './journal/checkpoints.ts';
import { Journal } from './journal/journal.ts';
import { withLock } from './journal/lock.ts';
import { Account } from './money/account.ts';
import { withinBudget } from './money/cover.ts';
import { LEDGER, type Ledger } from './money/ledger.ts';
import { PLANNINGS, type Plannings } from './planning/state.ts';
import { Refusal } from './refusal.ts';
import { isApproved } from './sprint/approval.ts';
import { board } from './sprint/board.ts';
import type { Entry, Event } from './sprint/events.ts';
import { SPRINTS } from './sprint/fold.ts';
import { NO_SPRINT, type Standing } from './sprint/lifecycle.ts';
import { openSprint, type Sprints } from './sprint/sprints.ts';
import type { Sprint } from './sprint/state.ts';
import { CHRONICLE, type Chronicle } from './story/fold.ts';
import type { Stories } from './story/story.ts';
import { digest, slug } from './text.ts';

export interface Surroundings {
  /** Aborts when the process is asked to end. */
  signal: AbortSignal;
  /** Tells whoever is watching what is going on. */
  report(line: string): void;
  /** Starts `paceline sync`. Without it, a remote tracker is written to by this process, which then waits. */
  syncCommand?: readonly string[];
}

export interface Settings {
  config: Config;
  terms: Terms;
  warnings: string[];
}

/** A repository with Paceline's state in it. Opening one creates nothing. */
export class Project {
  readonly stateDir: string;
  /**
   * Holds the engine's own worktrees. It lies outside the repository, because tools look in parent folders for
   * packages and settings, and some skip any path with `.git` in it.
   */
  readonly workDir: string;
  readonly journal: Journal<Sprints, Entry>;
  /** The same file, folded for planning. It is read only when asked. */
  readonly plannings: Journal<Plannings, Entry>;
  readonly ledger: Journal<Ledger, Entry>;
  private readonly chronicle: Journal<Chronicle, Entry>;
  readonly signal: AbortSignal;
  readonly syncCommand: Surroundings['syncCommand'];
  readonly report: Surroundings['report'];

  static async open(cwd: string, surroundings: Surroundings): Promise<Project> {
    return new Project(await findRepository(cwd), surroundings);
  }

  private constructor(
    readonly repo: Repository,
    { signal, report, syncCommand }: Surroundings,
  ) {
    const userState =
      process.env.XDG_STATE_HOME || process.env.LOCALAPPDATA || path.join(os.homedir(), '.local', 'state');
    const name = `${slug(path.basename(repo.home), 'repo')}-${digest(repo.commonDir).slice(0, 8)}`;
    this.stateDir = path.join(repo.commonDir, 'paceline');
    this.workDir = path.join(userState, 'paceline', name);
    const file = path.join(this.stateDir, 'journal.jsonl');
    // The launcher names a bundle's folder for its source. Code that runs unbundled has no version to go by.
    const checkpoints = new Checkpoints(file, typeof __dirname === 'string' ? path.basename(__dirname) : randomUUID());
    this.journal = new Journal(file, SPRINTS, { checkpoints, name: 'sprints' });
    this.plannings = new Journal(file, PLANNINGS, { checkpoints, name: 'plannings' });
    this.ledger = new Journal(file, LEDGER, { checkpoints, name: 'ledger' });
    this.chronicle = new Journal(file, CHRONICLE);
    this.signal = signal;
    this.report = report;
    this.syncCommand = syncCommand;
  }

  hasJournal(): boolean {
    return fs.existsSync(this.stateDir);
  }

  findSprint(): Sprint | undefined {
    return openSprint(this.journal.read());
  }

  sprint(): Sprint {
    const sprint = this.findSprint();
    if (!sprint) throw new Refusal(NO_SPRINT);
    return sprint;
  }

  /** How each sprint went, by its number. This reads the whole journal. */
  stories(): Stories {
    return this.chronicle.read().stories;
  }

  /** Records events. As a function, they are decided under the journal's lock, with `sprint` brought up to date. */
  async record(sprint: Sprint, events: Event[] | (() => Event[])): Promise<void> {
    await this.journal.append((sprints) => {
      if (sprints.get(sprint.number) !== sprint) throw new Refusal('The journal was replaced meanwhile. Try again.');
      const decided = typeof events === 'function' ? events() : events;
      return decided.length > 0 ? { at: new Date().toISOString(), sprint: sprint.number, events: decided } : undefined;
    });
  }

  /** `sprint` guards the sprint's branch and the checkout that verifies it; `saving`, the tasks' branches and worktrees. */
  lock<T>(name: 'sprint' | 'mirror' | 'saving', work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return withLock(this.lockPath(name), work, signal);
  }

  lockPath(name: string): string {
    return path.join(this.stateDir, 'locks', name);
  }

  /** The checkout that the sprint was planned in, whatever folder this process runs in. */
  checkoutOf(sprint: Sprint): string {
    const checkout = path.resolve(this.repo.commonDir, sprint.checkout);
    return fs.existsSync(checkout) ? checkout : this.repo.home;
  }

  /** The config, with any cap that a person gave as a flag. */
  config(sprint = this.findSprint()): Pick<Settings, 'config' | 'warnings'> {
    const { config, warnings } = loadConfig(sprint ? this.checkoutOf(sprint) : this.repo.checkout);
    const { cap } = this.ledger.read();
    if (!cap || cap.over !== config.budget.sprint) return { config, warnings };
    return { config: { ...config, budget: { ...config.budget, sprint: cap.dollars } }, warnings };
  }

  /** As the config gives them now, which may not be as they were approved. */
  settings(sprint: Sprint): Settings {
    const { config, warnings } = this.config(sprint);
    return { config, warnings, terms: resolveTerms(config, sprint.detected) };
  }

  /** Against the budget as it was approved, or else as the config gives it. */
  account(
    terms: Pick<Terms, 'budget' | 'prices'> = this.findSprint()?.approval?.terms ?? this.config().config,
  ): Account {
    return new Account(this.ledger.read(), terms.budget, terms.prices);
  }

  async book(entry: Pick<Entry, 'spent' | 'cap'>): Promise<void> {
    await this.ledger.append(() => ({ at: new Date().toISOString(), sprint: 0, events: [], ...entry }));
  }

  standing(sprint: Sprint): Standing {
    const { terms } = this.settings(sprint);
    const account = this.account(sprint.approval?.terms ?? terms);
    return { sprint, rows: withinBudget(board(sprint, terms), account), approved: isApproved(sprint, terms), account };
  }

  logFile(sprint: Sprint, name: string): string {
    return path.join(this.stateDir, 'logs', String(sprint.number), `${name}.log`);
  }

  /** The real path of a folder in `workDir`, as git will report it. */
  workPath(name: string): string {
    fs.mkdirSync(this.workDir, { recursive: true, mode: 0o700 });
    return path.join(fs.realpathSync(this.workDir), name);
  }
}
