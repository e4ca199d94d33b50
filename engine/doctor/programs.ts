import type { AgentName } from '../config/money.ts';
import { ADAPTERS } from '../runners/agents/catalog.ts';
import type { Problem, Result } from './check.ts';
import { probe } from './probe.ts';

interface Need {
  program: string;
  title: string;
  oldest?: string;
  severity: Problem['severity'];
  /** What its absence costs. */
  without: string;
  install: string;
}

const isOlder = (version: string, than: string): boolean => version.localeCompare(than, 'en', { numeric: true }) < 0;

async function checkProgram(need: Need, signal: AbortSignal): Promise<Result> {
  const { program, title, oldest, severity, without, install: fix } = need;
  const { state, output } = await probe(program, ['--version'], signal);
  const version = /\d+\.\d+(\.\d+)?/.exec(output)?.[0];
  const problem = (summary: string, kind: string, message: string): Result => ({
    summary,
    problems: [{ rule: `${program}-${kind}`, severity, message, fix }],
  });
  if (state === 'missing') return problem('not found', 'missing', `${title} is not on the PATH, so ${without}.`);
  if (state === 'broken' || !version)
    return problem('does not start', 'broken', `\`${program} --version\` gave no version${output && ` (${output})`}.`);
  if (oldest && isOlder(version, oldest))
    return problem(version, 'old', `${title} ${version} is older than ${oldest}, the oldest that Paceline supports.`);
  return { summary: version };
}

/** The one on the PATH, which Claude Code starts the server and the hooks with. It need not be the one running now. */
export function checkNode(signal: AbortSignal): Promise<Result> {
  const without = "Claude Code cannot start Paceline's server or hooks";
  const install = 'Install Node 20.12 or later as `node` on the PATH, and restart Claude Code.';
  return checkProgram({ program: 'node', title: 'Node', oldest: '20.12', severity: 'error', without, install }, signal);
}

export function checkGit(signal: AbortSignal): Promise<Result> {
  const [without, install] = ['no sprint can run', 'Install git 2.39 or later, on the PATH.'];
  return checkProgram({ program: 'git', title: 'git', oldest: '2.39', severity: 'error', without, install }, signal);
}

/** The version that the hooks were measured on. When Claude Code gained each thing that they rely on is not known. */
const CLAUDE_CODE = { title: 'Claude Code', oldest: '2.1.353' };

export function checkAgent(name: AgentName, signal: AbortSignal): Promise<Result> {
  const { program, package: published } = ADAPTERS[name];
  const need: Need = {
    program,
    ...(name === 'claude' ? CLAUDE_CODE : { title: name }),
    severity: 'warning',
    without: 'an unattended run cannot use it',
    install: `Install the latest with \`npm install --global ${published}\`.`,
  };
  return checkProgram(need, signal);
}
