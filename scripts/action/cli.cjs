const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { text } = require('node:stream/consumers');
const { log } = require('./runner.cjs');

/** @typedef {{ severity: string, rule: string, file?: string, line?: number, message: string }} Finding */
/**
 * The part of the CLI's JSON that the action reads.
 * @typedef {object} Answer
 * @property {boolean} ok
 * @property {string} [error]
 * @property {Finding[]} [findings]
 * @property {{ number: number, branch: string } | null} [sprint]
 * @property {{ id: string, state: string, reason: string | null }[]} [tasks]
 * @property {{ verdict: string, findings: Finding[] } | null} [review]
 * @property {{ message: string, lastLines?: string } | null} [failure]
 * @property {object} [sarif]
 */
/** @typedef {{ status: number, answer: Answer }} Result */

const CLI = path.join(__dirname, '..', 'paceline.cjs');
const SIGNALS = ['SIGINT', 'SIGTERM'];

/** Agents and tests run under the CLI, and have no business with the files that steer this job's later steps. */
const WITHHELD = /^(GITHUB|GITEA)_(OUTPUT|ENV|PATH|STATE|STEP_SUMMARY)$|^PACELINE_(INPUT_|ACTION_PATH|PULL_BASE)/;

/** @param {...string} args @returns {Promise<Result>} */
async function paceline(...args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD.test(name)));
  const child = spawn(process.execPath, [CLI, ...args, '--json'], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  // A cancelled job signals only this process, and the CLI must hear of it to stop its agents and keep their work.
  /** @param {NodeJS.Signals} signal */
  const forward = (signal) => void child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, forward);
  createInterface({ input: child.stderr }).on('line', log);
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  for (const signal of SIGNALS) process.off(signal, forward);
  try {
    return { status: code ?? 1, answer: JSON.parse(stdout) };
  } catch {
    throw new Error(`paceline ${args[0]} ended with no result. The log above may say why.`);
  }
}

module.exports = { paceline };
