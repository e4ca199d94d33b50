import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { LocalTracker } from '../../engine/trackers/local.ts';
import { ROOT, Sandbox, writeFiles } from '../../scripts/host/sandbox.ts';
import { planText, WRITE } from './plans.ts';

/** A real repository, and the real CLI run in it. Agent commands find a scratch folder in $OUT. */
export class Repo extends Sandbox {
  program = [process.execPath, path.join(ROOT, 'scripts', 'paceline.cjs')];
  out = path.join(this.dir, 'out');
  journal = path.join(this.repo, '.git', 'paceline', 'journal.jsonl');
  tracker = new LocalTracker(path.join(this.repo, '.git', 'paceline', 'tracker'));

  constructor(name, onDone = onTestFinished) {
    super(name);
    this.onDone = onDone;
    fs.mkdirSync(this.out);
    this.env.OUT = this.out;
    onDone(() => this.remove());
  }

  start(args, { cwd = this.repo, env = {} } = {}) {
    const [program, ...before] = this.program;
    const child = spawn(program, [...before, ...args], {
      cwd,
      env: { ...this.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.onDone(() => void child.kill());
    const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]).then(
      ([stdout, stderr, [code]]) => {
        expect(stderr, 'a stack trace').not.toMatch(/\n\s+at .*\.build.*\.cjs/);
        return { code, stdout, stderr, all: stdout + stderr };
      },
    );
    return { child, ended };
  }

  cli(...args) {
    return this.start(args).ended;
  }

  async ok(...args) {
    const result = await this.cli(...args);
    expect(result.code, result.all).toBe(0);
    return result.stdout;
  }

  async refused(...args) {
    const result = await this.cli(...args);
    expect(result.code, result.all).toBe(1);
    return result.all;
  }

  planFile(tasks, fields, notes) {
    writeFiles(this.dir, { 'plan.md': planText(tasks, fields, notes) });
    return path.join(this.dir, 'plan.md');
  }

  submit(tasks, fields, notes) {
    return this.ok('plan', 'submit', this.planFile(tasks, fields, notes));
  }

  async approved(tasks, fields) {
    await this.submit(tasks, fields);
    return this.ok('approve');
  }

  run(command = WRITE, ...args) {
    return this.cli('run', '--agent-command', command, ...args);
  }

  async merged(tasks, command = WRITE) {
    await this.submit(tasks);
    await this.ok('run', '--approve', '--agent-command', command);
  }

  async land() {
    await this.ok('review');
    return this.ok('close', '--merge');
  }

  async status() {
    return JSON.parse(await this.ok('status', '--json'));
  }

  /** The status as people read it, on one line, so that its folding does not matter. */
  async told() {
    return (await this.ok('status')).replace(/\s+/g, ' ');
  }

  async tasks() {
    return Object.fromEntries((await this.status()).tasks.map((task) => [task.id, task]));
  }

  async states() {
    return Object.fromEntries((await this.status()).tasks.map(({ id, state }) => [id, state]));
  }

  write(files) {
    writeFiles(this.repo, files);
  }

  configure(config) {
    this.write({ '.paceline/config.yaml': stringify(config) });
  }

  read(file) {
    return fs.readFileSync(path.resolve(this.repo, file), 'utf8');
  }

  output(name) {
    return this.read(path.join(this.out, name));
  }

  /** Waits until an agent command has made $OUT/name. */
  reached(name) {
    return expect.poll(() => fs.existsSync(path.join(this.out, name))).toBe(true);
  }

  signal(name) {
    writeFiles(this.out, { [name]: '' });
  }

  files(ref) {
    return this.git('ls-tree', '-r', '-z', '--name-only', ref)
      .split('\0')
      .filter((file) => file && !/^(\.paceline|docs\/lessons)\//.test(file));
  }

  branches() {
    return this.git('branch', '--format=%(refname:short)').split('\n');
  }

  worktrees() {
    return [...this.git('worktree', 'list', '--porcelain').matchAll(/^worktree (.*)/gm)].map((match) => match[1]);
  }
}

export function makeRepo({ branch = 'main', files = {}, config = undefined, name = 'repo', onDone = undefined } = {}) {
  const repo = new Repo(name, onDone);
  repo.git('init', '--quiet', `--initial-branch=${branch}`);
  if (config) repo.configure(config);
  repo.commit('Start', { 'README.md': 'Hello\n', ...files });
  return repo;
}

/** Shell code that waits, for at most a minute, until $OUT/name exists. */
export const until = (name) => `for i in $(seq 1200); do [ -e "$OUT/${name}" ] && break; sleep 0.05; done`;

export const SPRINT = 'sprint/1-demo';
