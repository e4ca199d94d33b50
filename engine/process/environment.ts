import path from 'node:path';

/** Set in every shell that an agent controls. What only a person may do is refused under it. */
export const AGENT_MARKER = 'PACELINE_AGENT';

export function underAgent(): boolean {
  return Boolean(process.env[AGENT_MARKER]);
}

/** In a Claude Code that `run` started: the id under which it holds its task, and that of this one launch. */
export const EXECUTOR_ID = 'PACELINE_EXECUTOR';
export const LAUNCH_ID = 'PACELINE_LAUNCH';

export const headlessExecutor = (): string | undefined => process.env[EXECUTOR_ID] || undefined;

/** The launcher sets it, as the bundle may lie elsewhere. */
export const pluginRoot = (): string => process.env.PACELINE_ROOT ?? '';

/** Claude Code names `claude -p` so. It has no way to put a question to a person. */
export const isUnattended = (): boolean => process.env.CLAUDE_CODE_ENTRYPOINT === 'sdk-cli';

// Git sets the first five for its hooks, and they would point a child at the user's checkout. Under the last,
// `node --test` reports to a parent runner and exits 0 whatever happened.
const LEAKS = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX', 'NODE_TEST_CONTEXT'];

const TRACKER_TOKEN = /^((GITHUB|GH)(_ENTERPRISE)?_TOKEN|GITEA(_API)?_TOKEN|CLAUDE_PLUGIN_OPTION_.*)$/i;

/** A child may run an agent's code, so it gets no tracker's token unless that is among `added`. */
export function childEnvironment(added: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => ![...LEAKS, EXECUTOR_ID, LAUNCH_ID].includes(name) && !TRACKER_TOKEN.test(name),
  );
  return { ...Object.fromEntries(kept), ...added };
}

/** The launcher bundles every program into one folder. */
export const cliCommand = (): string[] => [process.execPath, path.join(__dirname, 'cli.cjs')];
export const syncCommand = (): string[] => [...cliCommand(), 'sync'];
