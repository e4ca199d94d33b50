import path from 'node:path';

/** Set in every shell that an agent controls. What only a person may do is refused under it. */
export const AGENT_MARKER = 'PACELINE_AGENT';

export function underAgent(): boolean {
  return Boolean(process.env[AGENT_MARKER]);
}

// Git sets the first five for its hooks, and they would point a child at the user's checkout. Under the last,
// `node --test` reports to a parent runner and exits 0 whatever happened.
const LEAKS = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX', 'NODE_TEST_CONTEXT'];

export function childEnvironment(added: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const env = { ...process.env };
  for (const name of LEAKS) delete env[name];
  return { ...env, ...added };
}

/** The tokens that Paceline may use for a tracker. No command that runs an agent's code gets them. */
export function withoutTokens(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const isToken = (name: string): boolean =>
    /^((GITHUB|GH)(_ENTERPRISE)?_TOKEN|GITEA(_API)?_TOKEN|CLAUDE_PLUGIN_OPTION_.*)$/i.test(name);
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isToken(name)));
}

/** The launcher bundles every program into one folder. */
export const syncCommand = (): string[] => [process.execPath, path.join(__dirname, 'cli.cjs'), 'sync'];
