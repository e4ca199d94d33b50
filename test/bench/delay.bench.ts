import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { assignedTask, dispatching, sprintTool, worktreeIn } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { cachedPackages } from '../../scripts/launcher/packages.cjs';
import { task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';
import { median, show } from './timing.ts';

const WARM_UP = 4;
/** With the warm-up, fewer than the calls at which an executor is warned. */
const ROUNDS = 41;
/** Lets what a session does after a call end before the next session's call is timed. */
const REST_MS = 40;
const PEER = 'cc-safety-net';
const NEAR_CAP = 'Paceline, budget nearly spent';
const CALL = use('Bash', { command: 'git status --short' });
const FORBIDDEN = use('Bash', { command: 'git push --force origin main' });

/** Sessions that are all open at once, and take turns to make one call. */
class Turns {
  waiting = [];

  constructor(players) {
    this.players = players;
  }

  /** Resolves when all the others are waiting too, in an order that changes, so that none always follows the same. */
  take() {
    return new Promise((go) => {
      this.waiting.push(go);
      this.pass();
    });
  }

  leave() {
    this.players--;
    this.pass();
  }

  pass() {
    if (this.waiting.length < this.players) return;
    if (!this.round?.length) this.round = [...this.waiting];
    const [go] = this.round.splice(Math.floor(Math.random() * this.round.length), 1);
    this.waiting = this.waiting.filter((other) => other !== go);
    sleep(REST_MS).then(go);
  }
}

/** Times each call from the model's reply to the request that brings its result. */
async function* calling(turns, record) {
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    await turns.take();
    const start = performance.now();
    const result = yield CALL;
    if (round >= 0) record.times.push(performance.now() - start);
    expect(result).not.toMatch(/stopped|blocked|warns|Exit code|permission/i);
  }
  await turns.take();
  turns.leave();
  record.refusal = yield FORBIDDEN;
}

const allowing = (...args) => ['--allowedTools', 'Bash', ...args];

function withoutPaceline(hooks) {
  const agents = { worker: { description: 'Works', prompt: 'Work.', tools: ['Read', 'Edit', 'Write', 'Bash'] } };
  const args = allowing('--settings', JSON.stringify({ hooks }), '--agents', JSON.stringify(agents));
  async function* delegating() {
    yield use('Agent', { subagent_type: 'worker', description: 'Work', prompt: 'Work.', isolation: 'worktree' });
  }
  return (caller, calls) =>
    type(makeRepo(), 'Work.', { args, cast: ({ agent }) => (agent || caller === 'main' ? calls : delegating()) });
}

function inSprint(config) {
  return async (caller, calls) => {
    const repo = makeRepo({ config });
    await repo.approved([task('a', { size: 'M' })]);
    async function* executor(id) {
      worktreeIn(yield sprintTool('task_begin', { task: id }));
      yield* calls;
      yield sprintTool('task_finish', { summary: 'Measured.', blocked: true });
    }
    const cast = (opening) => {
      if (!opening.agent) return caller === 'main' ? calls : dispatching();
      return assignedTask(opening) && executor(assignedTask(opening));
    };
    await type(repo, '/sprint-start', { args: allowing('--plugin-dir', ROOT), cast });
  };
}

function peerHooks() {
  const program = path.join(cachedPackages(path.join(ROOT, 'test', 'bench', 'peer'), 'peer'), PEER, 'dist', 'bin');
  const args = [path.join(program, 'cc-safety-net.js'), 'hook', '--claude-code'];
  return { PreToolUse: [{ matcher: 'Bash', hooks: [{ type: 'command', command: 'node', args }] }] };
}

it.each(['executor', 'main'])(
  `adds at most 0.15 of ${PEER}'s delay to a call: %s`,
  { timeout: 300_000 },
  async (caller) => {
    const arms = {
      'no hook': withoutPaceline({}),
      [PEER]: withoutPaceline(peerHooks()),
      Paceline: inSprint(),
      // Only agents are capped.
      ...(caller === 'executor' && {
        'Paceline, budget of $50': inSprint({ budget: { sprint: 50 } }),
        [NEAR_CAP]: inSprint({ budget: { sprint: 5 } }),
      }),
    };
    const turns = new Turns(Object.keys(arms).length);
    const records = Object.fromEntries(Object.keys(arms).map((name) => [name, { times: [], refusal: '' }]));
    await Promise.all(Object.entries(arms).map(([name, session]) => session(caller, calling(turns, records[name]))));

    const added = (name) => median(records[name].times.map((ms, round) => ms - records['no hook'].times[round]));
    const rows = {};
    for (const [name, { times, refusal }] of Object.entries(records)) {
      const live = { 'no hook': /does not appear to be a git repository|failed to push/, [PEER]: /BLOCKED by/ };
      expect(refusal, name).toMatch(live[name] ?? /Paceline stopped this/);
      rows[name] = { ms: median(times), added: added(name), ratio: Number((added(name) / added(PEER)).toFixed(3)) };
    }
    show(`A Bash call in Claude Code, by the ${caller}: medians of ${ROUNDS}`, rows);
    // Where one more request could reach the cap, a call waits until Claude Code has written what its request cost.
    for (const name of Object.keys(rows).filter((each) => each.startsWith('Paceline') && each !== NEAR_CAP))
      expect.soft(rows[name].ratio, name).toBeLessThanOrEqual(0.15);
  },
);
