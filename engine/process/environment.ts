import path from 'node:path';

/** Set in every shell that an agent controls. What only a person may do is refused under it. */
export const AGENT_MARKER = 'PACELINE_AGENT';

export function underAgent(): boolean {
  return Boolean(process.env[AGENT_MARKER]);
}

/** Claude Code names `claude -p` so. It has no way to put a question to a person. */
export const isUnattended = (): boolean => process.env.CLAUDE_CODE_ENTRYPOINT === 'sdk-cli';

// Git sets the first five for its hooks, and they would point a child at the user's checkout. Under the last,
// `node --test` reports to a parent runner and exits 0 whatever happened.
const LEAKS = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX', 'NODE_TEST_CONTEXT'];

const TRACKER_TOKEN = /^((GITHUB|GH)(_ENTERPRISE)?_TOKEN|GITEA(_API)?_TOKEN|CLAUDE_PLUGIN_OPTION_.*)$/i;

/** A child may run an agent's code, so it gets no tracker's token unless that is among `added`. */
export function childEnvironment(added: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !LEAKS.includes(name) && !TRACKER_TOKEN.test(name));
  return { ...Object.fromEntries(kept), ...added };
}

/** The launcher bundles every program into one folder. */
export const syncCommand = (): string[] => [process.execPath, path.join(__dirname, 'cli.cjs'), 'sync'];
